// Turns a panel file's limits into the firmware's table, for one board.

import { type PanelTable, Time } from '../../firmware/board/tables.js';
import { oursHint } from '../catalogue/fit.js';
import { isOurs } from '../catalogue/safe-figures.js';
import { findTiming, type Interval } from '../catalogue/timings.js';
import type { BoardSpec, Panel } from '../catalogue/types.js';
import { backlightPowerOf, canDarken, canDim } from '../catalogue/unprotected.js';
import { Budget, LONGEST_DELAY_MS, RAIL_MARGIN_MS, railOffMs } from './budget.js';

/** Staying powered for lost video is not worth it for less than this. */
const SHORTEST_HOLD_MS = 100;
/** A DisplayPort source may end its video two frames before it says so on AUX. */
const SLEEP_LEAD_MS = 35;

export const toUs = (ms: number): number => Math.round(ms * 1000);
export const toMv = (volts: number): number => Math.round(volts * 1000);

function tunableIntervals(panel: Panel): Interval[] {
  const intervals: Interval[] = [];
  intervals[Time.ToVideoEnable] = panel.link === 'edp' ? 'hpdToLink' : 'vccToVideo';
  intervals[Time.BlToPwm] = 'blToPwm';
  intervals[Time.PwmToEnable] = 'pwmToEnable';
  intervals[Time.VideoToEnable] = 'videoToEnable';
  intervals[Time.DisableToPwmEnd] = 'disableToPwmEnd';
  intervals[Time.PwmEndToBlOff] = 'pwmEndToBlOff';
  intervals[Time.DisableToVideoEnd] = 'disableToVideoEnd';
  intervals[Time.VideoEndToVccOff] = 'videoEndToVccOff';
  intervals[Time.OffTime] = 'offTime';
  return intervals;
}

/** The name of the first of these intervals that has a maximum. */
function limited(panel: Panel, intervals: Interval[]): string | undefined {
  return intervals.map((interval) => findTiming(panel, interval)).find((limit) => limit?.maxMs !== undefined)
    ?.id;
}

function dutyCeilingPercent(budget: Budget): number | undefined {
  const { maxDutyPercent = 100 } = budget.pwm;
  const grainPercent = Math.max(budget.timer.grainPercent(budget.maxHz()), 0.02);
  return maxDutyPercent < 100 ? maxDutyPercent - grainPercent : undefined;
}

function selfTestProblem(panel: Panel, board: BoardSpec): string {
  if (!panel.selfTest) return `${panel.id} has no self-test pin`;
  if (!board.pins.SELF_TEST) return 'this board has no SELF_TEST pin';
  const id = limited(panel, ['vccToVideo']);
  return id ? `${panel.id} may not be powered without video (${id})` : '';
}

function dimmingProblem(panel: Panel, board: BoardSpec): string | undefined {
  if (canDim(board, panel)) return undefined;
  if (backlightPowerOf(board) === 'none') return 'this board has no backlight';
  return panel.pwmInput === false ? `${panel.id} has no PWM input` : 'this board has no BL_PWM pin';
}

/** The board file's fields that count against a maximum. */
const COSTS: Partial<Record<Interval, string>> = {
  vccToVideo: 'videoDelayMaxMs, or the delays of rails.LCD_VCC',
  hpdToLink: 'the delays of rails.LCD_VCC, and give it pins.HPD and adc.LCD_VCC',
  videoToEnable: 'videoDelayMaxMs or the delays of rails.BL_PWR, and give it pins.VIDEO and pins.VIDEO_EN',
  videoEndToVccOff: 'reactionMs, latenessMs or rails.LCD_VCC.offDelayMs',
};

function backlightOffProblem(panel: Panel, board: BoardSpec): string {
  if (!canDarken(board, panel)) return 'this board cannot switch the backlight; use "off"';
  const id = limited(panel, ['videoToEnable', 'disableToVideoEnd']);
  return id ? `${panel.id} may not have video without its backlight (${id}); use "off"` : '';
}

/** Why the firmware's sequence cannot keep this panel's maximums on this board. */
export function sequenceProblems(panel: Panel, board: BoardSpec): string[] {
  const budget = new Budget(panel, board);
  const describe = (interval: Interval): string =>
    `${findTiming(panel, interval)?.id} (${budget.maxMs(interval)} ms at most)`;
  const fix = (interval: Interval): string =>
    `use a quicker board, and lower its ${COSTS[interval] ?? 'latenessMs, or the delays of rails.BL_PWR'}` +
    oursHint(panel, findTiming(panel, interval)?.id);
  const { minHz, maxHz } = budget.pwm;
  if (minHz > budget.timer.maxHz || maxHz < budget.timer.minHz)
    return [
      `its PWM takes ${minHz}-${maxHz} Hz, and the board makes ${budget.timer.minHz}-${budget.timer.maxHz} Hz; for full brightness without PWM, remove pins.BL_PWM from the board`,
    ];
  if ((dutyCeilingPercent(budget) ?? Infinity) < budget.pwm.minDutyPercent + 0.1)
    return [
      `at ${budget.maxHz()} Hz the board's timer is too coarse for so narrow a range of duty; lower pwm.maxHz`,
    ];
  if (budget.minHz() > budget.defaultHz()) {
    const neededMs = budget.lostVideoMs() + 2000 / budget.defaultHz();
    return [
      `when video is lost, powering down takes ${neededMs.toFixed(1)} ms, past ${describe('videoEndToVccOff')}; raise the panel's pwm.defaultHz, or ${fix('videoEndToVccOff')}`,
    ];
  }
  return tunableIntervals(panel)
    .filter((interval) => Number.isFinite(budget.maxMs(interval)))
    .filter((interval) => budget.tunableMaxMs(interval) < budget.minMs(interval))
    .map(
      (interval) =>
        `the sequence and the board's own delays leave no margin inside ${describe(interval)}; ${fix(interval)}`,
    );
}

export function panelTable(panel: Panel, board: BoardSpec): PanelTable {
  const budget = new Budget(panel, board);
  const names: string[] = [];
  const minUs: number[] = [];
  const maxUs: number[] = [];
  const put = (time: Time, interval: Interval, maxMs: number): void => {
    names[time] = findTiming(panel, interval)?.id ?? '';
    minUs[time] = toUs(budget.minMs(interval));
    maxUs[time] = Math.max(toUs(maxMs), minUs[time]);
  };
  const watch = (time: Time, interval: Interval, unlimitedMs: number): void =>
    put(time, interval, findTiming(panel, interval)?.maxMs ?? unlimitedMs);

  tunableIntervals(panel).forEach((interval, time) => put(time, interval, budget.tunableMaxMs(interval)));
  // Where the datasheet sets no limit, a ramp of twice the board's worst case counts as a fault.
  watch(Time.VccRise, 'vccRise', 2 * board.rails.LCD_VCC.riseMs.max);
  watch(Time.VccFall, 'vccFall', 2 * board.rails.LCD_VCC.fallMs.max);
  watch(Time.BlRise, 'blRise', 2 * board.rails.BL_PWR.riseMs.max);
  watch(Time.BlFall, 'blFall', 2 * board.rails.BL_PWR.fallMs.max);
  watch(Time.HpdWait, 'vccToHpd', LONGEST_DELAY_MS);
  watch(Time.SupplyStepUp, 'supplyStepUp', 0);
  watch(Time.SupplyStepDown, 'supplyStepDown', 0);

  // Giving up must leave time for the rail to start falling.
  const deadlineMs =
    budget.maxMs('vccToVideo') - budget.toVideoEnableMs() - budget.afterVideoMs() - RAIL_MARGIN_MS;

  const spentMs = budget.lostVideoMs() + 2 * budget.periodMs();
  const spareMs = budget.maxMs('videoEndToVccOff') - spentMs;
  const drainMs = Math.max(Math.min(spareMs, railOffMs(board, 'BL_PWR')), 0);
  const leadMs = board.pins.AUX_RX ? SLEEP_LEAD_MS : 0;
  const holdMs = Math.min(
    spareMs - leadMs - budget.minMs('videoEndToVccOff') - 2 * drainMs,
    LONGEST_DELAY_MS,
  );
  // Video that is back before the backlight is down would wait for that, past any maximum on its delay.
  const canHold =
    (board.pins.VIDEO ?? board.pins.AUX_RX) &&
    holdMs >= SHORTEST_HOLD_MS &&
    budget.maxMs('videoToEnable') === Infinity;
  const { pwm } = budget;
  const [hzGuard, topHzGuard] = [budget.minHz(), budget.maxHz()].map(budget.timer.hzError);
  // No timer is sure to hit a band that is narrower than its error.
  const lowDuty =
    (pwm.lowDuty?.belowHz ?? 0) * (1 - topHzGuard) >= pwm.minHz * (1 + hzGuard) ? pwm.lowDuty : undefined;
  const oursMask = names.reduce(
    (mask, name, time) => (isOurs(panel, `timing.${name}.minMs`) ? mask | (1 << time) : mask),
    0,
  );
  return {
    id: panel.id,
    names,
    minUs,
    maxUs,
    hpdStableUs: panel.link === 'edp' ? Math.max(toUs(panel.hpdStableMs), 1) : 0,
    videoDeadlineUs: Number.isFinite(deadlineMs) ? Math.max(toUs(deadlineMs), 1) : 0,
    videoHoldUs: canHold ? toUs(holdMs) : 0,
    blDrainUs: toUs(drainMs),
    vccFirst: budget.vccFirst(),
    backlightInsideVideo: budget.backlightInsideVideo(),
    refusesEarlyVideo: budget.refusesEarlyVideo(),
    noSelfTest: selfTestProblem(panel, board),
    noBacklightOff: backlightOffProblem(panel, board),
    noDimming: dimmingProblem(panel, board),
    oursMask: oursMask || undefined,
    blindHpdUs: toUs(budget.blindHpdMs()) || undefined,
    powerToEnableUs: toUs(budget.minMs('powerToEnable')) || undefined,
    linkToEnableUs: toUs(budget.linkToEnableMs()) || undefined,
    supplyMinMv: toMv(panel.blPwr.minV),
    supplyMaxMv: toMv(panel.blPwr.maxV),
    minHz: budget.minHz(),
    maxHz: budget.maxHz(),
    defaultHz: budget.defaultHz(),
    hzGuard,
    topHzGuard: topHzGuard > hzGuard ? topHzGuard : undefined,
    warnAboveHz: pwm.warnAboveHz ?? 0,
    minDuty: Math.ceil(pwm.minDutyPercent * 100),
    maxDuty: Math.floor((pwm.maxDutyPercent ?? 100) * 100 + 1e-6),
    dutyCeiling: Math.floor((dutyCeilingPercent(budget) ?? 0) * 100) || undefined,
    lowDuty: Math.ceil((lowDuty?.minPercent ?? 0) * 100),
    lowDutyBelowHz: lowDuty?.belowHz ?? 0,
  };
}
