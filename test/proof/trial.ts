// Plays a sweep's or a storm's events, and makes the demands that the two share.

import { Budget } from '../../lib/build/budget.js';
import type { Panel } from '../../lib/catalogue/types.js';
import { backlightPowerOf } from '../../lib/catalogue/unprotected.js';
import { Bench } from '../../host-sim/sim/bench.js';
import type { TargetOptions } from '../../host-sim/sim/create-target.js';
import { parseEvent } from '../../host-sim/sim/events.js';
import type { ConsoleLine } from '../../host-sim/sim/transcript.js';
import { Words } from '../../host-sim/sim/words.js';
import type { SignalName } from '../../lib/trace/signals.js';
import type { Hardware } from './storm-hardware.js';
import { Wishes } from './storm-wishes.js';

/** A time in ms, and a scenario's event. */
export type Event = [number, string];

export interface Outcome {
  /** What went wrong. Its first word is its kind. */
  failure?: string;
  /** Everything that was played, as a scenario file. */
  scenario: string;
  /** "lit", why `on` was needed, or "void". */
  ending: string;
}

// A rail that is held up or down breaks the board's limits for it, on either link.
const RAIL_LIMITS = ['T1', 'T2', 'T5', 'T6', 'T10', 'T11', 'T12', 'T13', 'T18', 'lcd-vcc-range'];
/** What is bound to break a limit. All else that a board cannot prevent is left out of the draw. */
const EXCUSED = /the board has no (VIDEO_EN|switch for BL_PWR)$/;
const CALM = ['plug', 'supply 12 2', 'set supply-ohms 0.1', 'set hpd-delay 80', 'set hpd-glitch 0'];
const LONGEST_PAUSE_MS = 60_000;
/** A power-down and a power-up, with no delay tuned. */
const CYCLE_MS = 8000;
// Three quick attempts, then pauses of 5, 10, 20, 40 and 60 s.
const STROBE = { withinMs: 140_000, flashes: 9 };
/** The ADC's errors and the hysteresis together. */
const SUPPLY_MARGIN_V = 0.6;

class Failure extends Error {}

function demand(holds: unknown, problem: string, status?: object): asserts holds {
  if (!holds) throw new Failure(status ? `${problem}: ${JSON.stringify(status)}` : problem);
}

class Trial {
  readonly lines: string[] = [];
  readonly transcript: ConsoleLine[] = [];
  readonly resetsMs: number[] = [];
  readonly changedMs: Partial<Record<SignalName, number>> = {};
  flashes = 0;
  wasLit = false;
  hasVideo = false;
  /** With no BL_ENABLE the checker cannot see the light, so the first pulse with no picture is noted here. */
  strayPulseMs?: number;
  nowMs = 0;
  bench!: Bench;

  constructor(
    readonly hardware: Hardware,
    readonly events: Event[],
  ) {}

  async start(options: TargetOptions) {
    const { panel, board } = this.hardware;
    const change = (ns: number, signal: SignalName, value: number) => {
      if (signal === 'BL_PWM') return void (value && !board.pins.BL_ENABLE && this.notePulse(ns / 1e6));
      this.changedMs[signal] = ns / 1e6;
      if (signal === 'VIDEO') this.hasVideo = value === 1;
      if (signal === 'RESET' && value) this.resetsMs.push(ns / 1e6);
      // Not by BL_ENABLE alone: on some boards that follows LCD_VCC, with the backlight dark.
      const isLit = this.bench !== undefined && backlightPowerOf(board) !== 'none' && this.isLit;
      if (this.wasLit && !isLit) this.flashes++;
      this.wasLit = isLit;
    };
    this.bench = await Bench.create({ panel, board, ...options, sinks: [{ change }] });
    let partial = '';
    this.bench.onText = (printed) => {
      const lines = (partial + printed).split('\r\n');
      partial = lines.pop()!;
      for (const text of lines)
        this.transcript.push({ atMs: this.bench.clock.nowNs / 1e6, text, typed: false });
    };
  }

  notePulse(atMs: number) {
    const { world } = this.bench;
    const { pwm, pwmInput } = world.panel.panel;
    if (!this.hardware.board.pins.BL_PWM || pwmInput === false || this.hasVideo || world.level('SELF_TEST'))
      return;
    const endedMs = Math.max(this.changedMs.VIDEO ?? 0, this.changedMs.SELF_TEST ?? 0);
    if (atMs > endedMs + this.hardware.board.reactionMs + 2000 / pwm.minHz) this.strayPulseMs ??= atMs;
  }

  /** By the last thing that the board switches. */
  get isLit() {
    const { world } = this.bench;
    const { pins } = this.hardware.board;
    if (pins.BL_ENABLE) return world.level('BL_ENABLE');
    const isPowered = world.level(pins.BL_PWR_EN ? 'BL_PWR_EN' : 'PICTURE');
    return isPowered && (!pins.BL_PWM || world.power.backlightEnabled);
  }

  runTo(atMs: number) {
    if (atMs > this.nowMs) this.bench.runUntil((this.nowMs = Number(atMs.toFixed(2))) * 1e6);
  }

  play(text: string) {
    this.lines.push(`${this.nowMs} ${text}`);
    parseEvent(new Words(text))(this.bench);
  }

  waitFor(isDone: () => unknown, limitMs: number, stepMs = 20) {
    const endMs = this.nowMs + limitMs;
    while (!isDone() && this.nowMs < endMs) this.runTo(this.nowMs + stepMs);
    return isDone();
  }

  /** The console is silent while a crashed program's panel goes down, and a reset loses what was typed. */
  ask(command: string, isReply: (line: string) => boolean) {
    const from = this.transcript.length;
    const reply = () => this.transcript.slice(from).find(({ text }) => isReply(text))?.text;
    for (let attempt = 0; attempt < 12 && !reply(); attempt++) {
      this.play(`type ${command}`);
      this.waitFor(reply, 1000, 5);
    }
    demand(reply(), `silent after "${command}"`);
    return reply()!;
  }

  wishes() {
    return new Wishes(this.hardware.panels, this.events, this.transcript, this.resetsMs);
  }

  /** Reads `status`, and holds what it says against the world. */
  status() {
    const askedMs = this.nowMs;
    const status = JSON.parse(this.ask('status json', (line) => /^\{"state".*\}$/.test(line)));
    const { world } = this.bench;
    const rests = (signal: SignalName, ms: number) => (this.changedMs[signal] ?? 0) < askedMs - ms;
    if (!rests('BL_ENABLE', 50) || !rests('RESET', 500)) return status;
    if (this.hardware.board.pins.BL_ENABLE)
      demand((status.state === 'lit') === this.isLit, 'untrue state', status);
    if (status.state === 'lit') return status;

    const { state, mode, fault, waitingFor, backlight, retryInMs } = status;
    const isMoving = state === 'starting' || state === 'stopping' || state === 'dark';
    demand(
      isMoving || mode === 'off' || mode === 'aux' || fault || waitingFor || !backlight,
      'unexplained',
      status,
    );
    const { minV, maxV } = this.hardware.panels.find(({ id }) => id === status.panel)!.blPwr;
    const volts = world.volts('SUPPLY');
    const isSupplyGood = volts > minV + SUPPLY_MARGIN_V && volts < maxV - SUPPLY_MARGIN_V;
    // The uptime goes on through a hang. The program that then answers has yet to see the supply hold still.
    const hasJustRestarted = status.lastReset === 'hang' && this.nowMs - askedMs > 300;
    const isClearlyUntrue: Record<string, boolean> = {
      cable: world.level('PANEL_PRESENT') && rests('PANEL_PRESENT', 200) && rests('RESET', 700),
      source: world.level('SOURCE_ACTIVE') && rests('SOURCE_ACTIVE', 50),
      supply: isSupplyGood && rests('SUPPLY', 200) && status.uptimeMs > 500 && !hasJustRestarted,
      rails:
        world.volts('LCD_VCC') + world.volts('BL_PWR') === 0 && rests('LCD_VCC', 50) && rests('BL_PWR', 50),
      'next attempt': !(retryInMs > 0 && retryInMs <= LONGEST_PAUSE_MS),
      confirmation: !this.wishes().mayNeedConfirming(volts, SUPPLY_MARGIN_V),
    };
    demand(!isClearlyUntrue[waitingFor] || status.uptimeMs < 300, `untrue wait`, status);
    // The other way round: a cause that is plain to see must be named.
    const isBadSupply = volts < minV - SUPPLY_MARGIN_V || volts > maxV + SUPPLY_MARGIN_V;
    if (
      isBadSupply &&
      this.hardware.board.adc.SUPPLY &&
      rests('SUPPLY', 200) &&
      mode === 'on' &&
      state === 'waiting'
    )
      demand(/^(supply-range|unconfirmed|\w+-stuck)$/.test(fault), 'unnamed supply', status);
    return status;
  }

  /** Leaves the world as the storm left it. */
  watchForStrobe(ms: number) {
    const before = this.flashes;
    this.runTo(this.nowMs + ms);
    if (this.flashes - before < 2) return;
    this.waitFor(() => this.flashes - before > STROBE.flashes, STROBE.withinMs, 1000);
    demand(this.flashes - before <= STROBE.flashes, 'strobe that does not back off');
  }

  /** Gives "lit", or the reason that it had to type `on` for. */
  demandLight(patienceMs: number) {
    const endMs = this.nowMs + patienceMs;
    for (;;) {
      const status = this.status();
      const wishes = this.wishes();
      const mode = status.fault === 'crashes' ? 'crashes' : status.mode;
      demand(wishes.modes.has(mode), `unasked mode, not ${[...wishes.modes].join(' or ')}`, status);
      demand(wishes.backlights.has(status.backlight), 'unasked backlight', status);
      if (mode !== 'on') return mode;
      if (!status.backlight) return 'backlight off';
      if (status.fault === 'unconfirmed' && wishes.mayNeedConfirming(12, SUPPLY_MARGIN_V))
        return status.fault;
      if (this.isLit) return 'lit';
      demand(this.nowMs < endMs, 'dark for good', status);
      this.waitFor(() => this.isLit, (status.retryInMs ?? 0) + 2000);
      if (this.isLit && wishes.modes.size === 1 && wishes.modes.has('on') && wishes.backlights.has(true))
        return 'lit';
    }
  }

  /** The person says which panel is connected, and switches it on. */
  switchOn(connected: Panel, patienceMs: number) {
    const isOk = (line: string) => line === 'ok';
    // A restart that was under way may undo the first, and the choice of panel with it.
    for (let attempt = 0; attempt < 2; attempt++) {
      if (this.status().panel !== connected.id) this.ask(`panel ${connected.id}`, isOk);
      this.ask('on', isOk);
      if (this.waitFor(() => this.isLit, patienceMs)) return;
    }
    demand(false, 'dark even after "on"', this.status());
  }

  run(lingerMs: number) {
    const { events, hardware } = this;
    const has = (start: string) => events.some(([, text]) => text.startsWith(start));
    if (has('rail-') && !has('expect')) for (const id of RAIL_LIMITS) this.play(`expect ${id}`);
    for (const [atMs, text] of events) {
      this.runTo(atMs);
      this.play(text);
    }
    if (lingerMs > 0) {
      // By then, every event that has a length is over.
      this.runTo(this.nowMs + 700);
      this.watchForStrobe(lingerMs);
      this.status();
    }
    for (const text of [...CALM, `set video-delay ${Math.min(hardware.board.videoDelayMaxMs, 20)}`])
      this.play(text);
    // Such a pair says `video-early` and stays dark, as it must.
    if (has('set video-early') && new Budget(hardware.panel, hardware.board).refusesEarlyVideo())
      this.play('set video-early off');
    this.runTo(this.nowMs + 30);
    const tunedMs = events.reduce(
      (sum, [, text]) => sum + Number(/^type timing \S+ (.+)/.exec(text)?.[1] ?? 0),
      0,
    );
    const patienceMs = CYCLE_MS + 2 * tunedMs;
    const ending = this.demandLight(LONGEST_PAUSE_MS + patienceMs);
    if (ending !== 'lit')
      this.switchOn(has('connect') ? hardware.panel : this.wishes().chosen.at(-1)!, patienceMs);
    return ending;
  }
}

/**
 * No limit may be broken, `status` must be true, nothing may strobe in the `lingerMs` after the last event, and
 * once the world is calm the panel must light by itself, unless the events asked for something else.
 */
export async function runTrial(
  hardware: Hardware,
  events: Event[],
  lingerMs: number,
  options: TargetOptions,
): Promise<Outcome> {
  const trial = new Trial(hardware, events);
  await trial.start(options);
  let ending = 'void';
  let failure: string | undefined;
  try {
    ending = trial.run(lingerMs);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    failure = error.message;
  }
  const scenario = [...trial.lines, `${trial.nowMs} end\n`].join('\n');
  const broken = trial.bench
    .finish()
    .violations.find(
      ({ by, expected, unprotected, message }) =>
        (by === 'controller' || by === 'board') && (unprotected ? !EXCUSED.test(message) : !expected),
    );
  // This frees its VM for the next trial.
  trial.bench.target.halt();
  if (trial.wishes().isPanelInDoubt) return { scenario, ending: 'void' };
  if (trial.strayPulseMs) failure = `light without a picture at ${trial.strayPulseMs} ms`;
  if (broken) failure = `${broken.id} at ${broken.atMs} ms: ${broken.message}`;
  return { failure, scenario, ending };
}
