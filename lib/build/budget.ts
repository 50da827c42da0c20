import { Margin } from '../../firmware/board/tables.js';
import { STEADY_PWM } from '../catalogue/safe-figures.js';
import { findTiming, type Interval } from '../catalogue/timings.js';
import type { BoardSpec, Panel, PwmLimits, RailName, TimingLimit } from '../catalogue/types.js';
import { canDim, gatesVideo } from '../catalogue/unprotected.js';
import { type PwmTimer, pwmTimerOf } from './pwm-timers.js';

/** The most that `timing` takes where the datasheet sets no maximum. */
export const LONGEST_DELAY_MS = 10_000;
const MARGIN_MS = Margin.DelayUs / 1000;
export const RAIL_MARGIN_MS = Margin.RailUs / 1000;
/** The part of a board's reaction time that is HPD's filter. Lost video has none. */
const HPD_FILTER_MS = 2;
/** The stock runtime's PWM driver overflows on a longer period. */
const STOCK_MIN_HZ = 125;
/** From the PWM's end to the next edge, a stock board waits for the buzzer's answer: this share of a step. */
const STOCK_STOP_SHARE = 0.5;

const hasSwitch = (board: BoardSpec, rail: RailName): boolean =>
  rail === 'LCD_VCC' || board.pins.BL_PWR_EN !== undefined;

export function railOffMs(board: BoardSpec, rail: RailName): number {
  if (!hasSwitch(board, rail)) return 0;
  return board.rails[rail].offDelayMs.max + board.rails[rail].fallMs.max;
}

export function railUpMs(board: BoardSpec, rail: RailName): number {
  if (!hasSwitch(board, rail)) return 0;
  return board.rails[rail].onDelayMs.max + board.rails[rail].riseMs.max;
}

type Enclosing = 'videoToEnable' | 'disableToVideoEnd';

/** The delays that run inside another interval, and so count against its maximum too. */
const ENCLOSED: Record<Enclosing, Interval[]> = {
  videoToEnable: ['blToPwm', 'pwmToEnable'],
  disableToVideoEnd: ['disableToPwmEnd', 'pwmEndToBlOff'],
};

/** The arithmetic of a panel's maximums on a board: what each leaves over for the controller's delays. */
export class Budget {
  /** What one timed step adds to its delay at worst. */
  private readonly stepMs: number;
  readonly pwm: PwmLimits;
  readonly timer: PwmTimer;

  constructor(
    private readonly panel: Panel,
    private readonly board: BoardSpec,
  ) {
    this.stepMs = MARGIN_MS + board.latenessMs;
    this.pwm = canDim(board, panel) ? panel.pwm : STEADY_PWM;
    this.timer = pwmTimerOf(board);
  }

  /** A delay next to an edge that the board cannot make would only keep the light on for longer after a fault. */
  private limit(interval: Interval): TimingLimit | undefined {
    const { pins } = this.board;
    if (!pins.BL_ENABLE && (interval === 'pwmToEnable' || interval === 'disableToPwmEnd')) return undefined;
    if (!pins.BL_PWR_EN && interval === 'blToPwm')
      return { minMs: Math.max(findTiming(this.panel, interval)?.minMs ?? 0, this.pwmPauseMs()) };
    const isRailLast = pins.BL_PWR_EN && (pins.BL_ENABLE || this.pwm !== STEADY_PWM);
    return interval === 'pwmEndToBlOff' && !isRailLast ? undefined : findTiming(this.panel, interval);
  }

  /** With BL_PWR always on, only a pause of a whole period shows a panel that its PWM ended in time. */
  private pwmPauseMs(): number {
    const mustEnd = this.pwm !== STEADY_PWM && Number.isFinite(this.maxMs('disableToPwmEnd'));
    return mustEnd ? Math.ceil(1000 / this.pwm.minHz) : 0;
  }

  minMs(interval: Interval): number {
    return this.limit(interval)?.minMs ?? 0;
  }

  maxMs(interval: Interval): number {
    return this.limit(interval)?.maxMs ?? Infinity;
  }

  /** From lost video to LCD_VCC falling, apart from the two PWM periods that stopping can take. */
  lostVideoMs(vccFirst = this.vccFirst()): number {
    const { board, stepMs } = this;
    const reactionMs = Math.max(board.reactionMs - HPD_FILTER_MS, 0);
    // A ramp of BL_PWR that is under way finishes first.
    const rampMs = railUpMs(board, 'BL_PWR') - this.minMs('disableToPwmEnd');
    const backlightPowerMs = vccFirst ? 0 : Math.max(this.minMs('pwmEndToBlOff'), rampMs) + 2 * stepMs;
    return (
      reactionMs +
      this.minMs('disableToPwmEnd') +
      stepMs +
      backlightPowerMs +
      (board.runtime === 'stock' ? stepMs * STOCK_STOP_SHARE : 0) +
      board.rails.LCD_VCC.offDelayMs.max
    );
  }

  /** The usual order is given up only where it would cost the panel its default frequency. */
  vccFirst(): boolean {
    return this.lostVideoMs(false) + 2000 / this.defaultHz() > this.maxMs('videoEndToVccOff');
  }

  /** The lowest frequency at which a power-down after lost video is still in time. */
  minHz(): number {
    const leftMs = this.maxMs('videoEndToVccOff') - this.lostVideoMs();
    if (leftMs <= 0) return Infinity;
    // The stock runtime stops its PWM in mid-period.
    const boardHz = this.board.runtime === 'stock' ? STOCK_MIN_HZ : Math.ceil(2000 / leftMs);
    return Math.max(this.pwm.minHz, boardHz, this.timer.minHz);
  }

  maxHz(): number {
    return Math.min(this.pwm.maxHz, this.timer.maxHz);
  }

  /** The panel's, or the nearest that a board makes. */
  defaultHz(): number {
    return Math.min(Math.max(this.pwm.defaultHz, this.timer.minHz), this.timer.maxHz);
  }

  periodMs(): number {
    return 1000 / this.minHz();
  }

  /** From LCD_VCC up to VIDEO_EN, with no tuned delay. Without an ADC, "up" is only known at its latest. */
  toVideoEnableMs(): number {
    const { adc, rails } = this.board;
    const earliestMs = rails.LCD_VCC.onDelayMs.min + rails.LCD_VCC.riseMs.min;
    return (adc.LCD_VCC ? 0 : railUpMs(this.board, 'LCD_VCC') - earliestMs) + RAIL_MARGIN_MS + this.stepMs;
  }

  /** From VIDEO_EN falling to LCD_VCC falling, with no tuned delay. */
  afterVideoMs(): number {
    return (
      (this.board.pins.VIDEO ? 0 : RAIL_MARGIN_MS) + this.stepMs + this.board.rails.LCD_VCC.offDelayMs.max
    );
  }

  /** With a maximum on PWM to BL_ENABLE, or no BL_ENABLE, the backlight cannot start early and wait for the picture. */
  backlightInsideVideo(): boolean {
    return (
      this.panel.link === 'lvds' || Number.isFinite(this.maxMs('pwmToEnable')) || !this.board.pins.BL_ENABLE
    );
  }

  /** On a board that cannot see HPD, the time from LCD_VCC up until it is sure to be high and stable. */
  blindHpdMs(): number {
    const { panel, board } = this;
    return panel.link === 'edp' && !board.pins.HPD ? this.maxMs('vccToHpd') + panel.hpdStableMs : 0;
  }

  /** What is left of the minimum from HPD to BL_ENABLE once VIDEO_EN has risen. */
  linkToEnableMs(): number {
    return Math.max(this.minMs('hpdToEnable') - Math.max(this.panel.hpdStableMs, this.minMs('hpdToLink')), 0);
  }

  /** How long after the video's start the minimums from LCD_VCC and HPD can hold the backlight back. */
  private enableWaitMs(): number {
    const powerMs = this.minMs('powerToEnable');
    return Math.max(powerMs && powerMs + this.toVideoEnableMs(), this.linkToEnableMs());
  }

  /** Without VIDEO_EN the video does not wait for the controller, and can lead it by this much. */
  private videoLeadMs(): number {
    const { panel, board } = this;
    if (gatesVideo(board)) return 0;
    const linkMs = this.minMs('hpdToLink') + this.minMs('vccToVideo');
    return this.blindHpdMs() + panel.hpdStableMs + linkMs + this.toVideoEnableMs() + RAIL_MARGIN_MS;
  }

  /** What the maximum of an interval in ENCLOSED leaves over, with every delay at its minimum. */
  spareMs(outer: Enclosing): number {
    const { board, stepMs } = this;
    const isUp = outer === 'videoToEnable';
    const railMs = isUp ? railUpMs(board, 'BL_PWR') : 2 * this.periodMs() + railOffMs(board, 'BL_PWR');
    const innerMs = ENCLOSED[outer].reduce((sumMs, inner) => sumMs + this.minMs(inner) + stepMs, railMs);
    const delayMs = this.minMs(outer) + (isUp && !board.pins.VIDEO ? board.videoDelayMaxMs : 0);
    const ownMs = Math.max(delayMs, isUp ? this.enableWaitMs() : 0) + stepMs;
    const worstMs = this.backlightInsideVideo() ? ownMs + innerMs : Math.max(ownMs, innerMs);
    const leftMs = this.maxMs(outer) / 1.001 - worstMs - stepMs;
    // Without VIDEO_EN, all video is early.
    return isUp && !gatesVideo(board) ? Math.min(leftMs, this.earlySpareMs()) - this.videoLeadMs() : leftMs;
  }

  /** The same for video to BL_ENABLE when VIDEO is early: the video may come at once, or as late as the board file says. */
  private earlySpareMs(): number {
    const { board, stepMs } = this;
    if (!board.pins.VIDEO) return Infinity;
    const insideMs = this.minMs('blToPwm') + this.minMs('pwmToEnable');
    const pictureMs = Math.max(this.minMs('videoToEnable') - (this.backlightInsideVideo() ? 0 : insideMs), 0);
    const waitMs = Math.max(board.videoDelayMaxMs + pictureMs, this.enableWaitMs());
    const worstMs = waitMs + railUpMs(board, 'BL_PWR') + insideMs + 3 * stepMs;
    return this.maxMs('videoToEnable') / 1.001 - worstMs - stepMs;
  }

  /** An early VIDEO shows neither when the video starts nor when it ends, so both are waited out in full. */
  refusesEarlyVideo(): boolean {
    if (!this.board.pins.VIDEO || !gatesVideo(this.board)) return false;
    const quietMs = this.minMs('videoEndToVccOff');
    const afterLossMs = this.lostVideoMs() + 2 * this.periodMs() + quietMs;
    const beforeVideoMs = this.minMs('vccToVideo') + this.toVideoEnableMs() + this.afterVideoMs() + quietMs;
    const cannotWait =
      afterLossMs > this.maxMs('videoEndToVccOff') ||
      beforeVideoMs + this.board.videoDelayMaxMs > this.maxMs('vccToVideo');
    return this.earlySpareMs() < 0 || (quietMs > 0 && cannotWait);
  }

  /** The three delays under one such maximum may each use a third of what is spare. */
  private sharedMaxMs(interval: Interval): number {
    // Without VIDEO_EN, a longer wait for the link would hold back only the backlight.
    const isLink = interval === 'hpdToLink' || interval === 'vccToVideo';
    if (isLink && !gatesVideo(this.board) && Number.isFinite(this.maxMs('videoToEnable')))
      return this.minMs(interval);
    const outers = Object.keys(ENCLOSED) as Enclosing[];
    const outer = outers.find((each) => each === interval || ENCLOSED[each].includes(interval));
    if (!outer) return Infinity;
    // With no room at all for early video, the firmware declines that instead.
    const earlyMs = outer === 'videoToEnable' ? this.earlySpareMs() : -1;
    const spareMs = Math.min(this.spareMs(outer), earlyMs >= 0 ? earlyMs : Infinity);
    // A lack of room is the outer limit's to report.
    return this.minMs(interval) + Math.floor(spareMs < 0 && outer !== interval ? 0 : spareMs / 3);
  }

  /** Tuning leaves time to give up on a late source, where the board can see one. No pair is refused for that alone. */
  private vccToVideoMs(leftMs: number): number {
    const { pins, runtime, rails } = this.board;
    // A power-up that is given up on its ramp waits for the slowest rail, and may have had the fastest.
    const { onDelayMs, riseMs, offDelayMs } = rails.LCD_VCC;
    const spreadMs = railUpMs(this.board, 'LCD_VCC') - onDelayMs.min - riseMs.min;
    if (spreadMs + offDelayMs.max + this.stepMs > this.maxMs('vccToVideo')) return -Infinity;
    if (!pins.VIDEO || runtime === 'stock') return leftMs;
    const leastMs = Math.ceil(this.minMs('vccToVideo')) * 1.001 + MARGIN_MS;
    return Math.max(leftMs - this.afterVideoMs() - this.minMs('videoEndToVccOff'), Math.min(leftMs, leastMs));
  }

  /** The longest tuned delay that keeps every maximum. */
  tunableMaxMs(interval: Interval): number {
    const { board, panel, stepMs } = this;
    // LVDS figures can be read two ways; all four backlight delays keep the maximum that two of them have.
    const backlightMaxMs = panel.link === 'lvds' ? this.maxMs('pwmToEnable') : Infinity;
    const withinMs = (overheadMs: number, alsoMaxMs = Infinity): number =>
      Math.min(this.maxMs(interval), alsoMaxMs) - overheadMs;
    // A power-up that is given up ends with the rail's fall in place of the video.
    const videoOrOffMs = Math.max(board.videoDelayMaxMs, board.rails.LCD_VCC.offDelayMs.max + stepMs);
    // Where LCD_VCC goes off first, BL_PWR waits for it.
    const vccFirstMs = this.vccFirst()
      ? Math.max(this.minMs('videoEndToVccOff') - this.minMs('pwmEndToBlOff'), 0)
      : 0;
    const leftMs: Partial<Record<Interval, number>> = {
      vccToVideo: this.vccToVideoMs(withinMs(this.toVideoEnableMs() + videoOrOffMs + RAIL_MARGIN_MS)),
      // HPD may be there before the rail has settled.
      hpdToLink: withinMs(
        Math.max(
          panel.hpdStableMs + stepMs,
          this.blindHpdMs() * 1.001 + this.toVideoEnableMs() + RAIL_MARGIN_MS + (board.pins.HPD ? 0 : stepMs),
        ),
      ),
      blToPwm: withinMs(railUpMs(board, 'BL_PWR') + stepMs, backlightMaxMs),
      disableToPwmEnd: withinMs(2 * this.periodMs() + stepMs),
      pwmEndToBlOff: withinMs(
        this.periodMs() + railOffMs(board, 'BL_PWR') + stepMs + vccFirstMs,
        backlightMaxMs,
      ),
      videoEndToVccOff: withinMs(this.afterVideoMs() + RAIL_MARGIN_MS),
    };
    // The firmware adds a thousandth to each delay.
    const ownMaxMs = Math.floor((leftMs[interval] ?? withinMs(stepMs)) / 1.001);
    return Math.min(ownMaxMs, this.sharedMaxMs(interval), LONGEST_DELAY_MS);
  }
}
