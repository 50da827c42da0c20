import type { Panel, RailName } from '../catalogue/types.js';
import { SIGNALS, type SignalName } from '../trace/signals.js';
import { DisplayPortBlame } from './displayport-blame.js';
import { toNs, type Edge } from './edges.js';
import { Ledger } from './ledger.js';
import { DEFAULT_REACTION_MS, type CaptureFacts, type CheckerOptions } from './options.js';

/** What is known of one signal. A rail is high while it is up. A signal that the trace lacks is neither. */
export class Line {
  high = false;
  low = false;
  rose: Edge | undefined = undefined;
  fell: Edge | undefined = undefined;

  get known(): boolean {
    return this.high || this.low;
  }
}

/** Judges one part of the rules. It sees each edge after the state has taken it in. */
export interface Judge {
  edge(edge: Edge): void;
}

/** How long a load switch may take to answer its enable. */
export const SWITCH_DELAY_NS = toNs(10);

/** What even a perfect ADC cannot resolve. */
export const ADC_RESOLUTION_V = 0.02;

export const ENABLES = { LCD_VCC: 'LCD_VCC_EN', BL_PWR: 'BL_PWR_EN' } as const;

/** The trace so far, as far as more than one judge needs it. */
export class State {
  readonly lines = Object.fromEntries(SIGNALS.map((name) => [name, new Line()])) as Record<SignalName, Line>;
  readonly ledger: Ledger;
  readonly reactionNs: number;
  readonly capture?: CaptureFacts;
  readonly timeErrorNs: number;
  /** From the start if the board is known to have DP_HPD, or else from when that is first high. */
  displayPort?: DisplayPortBlame;
  readonly lcdVccV?: number;
  /** How far outside its range a supply can be before a controller is sure to see it. */
  overlookedV: (volts: number) => number = () => ADC_RESOLUTION_V;
  /** A rail's latest fall, if it was still switched on then, until it is up again. */
  readonly collapse: Partial<Record<RailName, Edge>> = {};
  /** A reset or a collapse of LCD_VCC, which excuses the order of the power-down that follows. */
  emergency?: Edge;
  /** When the backlight supply was last too low for BL_PWR's ramps to mean anything. */
  supplyDeadNs = -Infinity;
  hasSupplyChannel = false;
  /** BL_PWR has no switch, so any fall of it is a collapse. */
  isBlAlwaysOn = false;
  /** The board has no VIDEO_EN, so the video starts and ends with the panel's power. */
  isVideoUngated = false;
  /** The board has VIDEO, and no other sign of its source. */
  readonly seesOnlyVideo: boolean;

  constructor(panel: Panel, options: CheckerOptions) {
    this.ledger = new Ledger(panel, options);
    this.reactionNs = toNs(options.reactionMs ?? DEFAULT_REACTION_MS);
    this.capture = options.capture;
    this.timeErrorNs = options.capture?.timeErrorNs ?? 0;
    this.seesOnlyVideo = Boolean(options.board?.pins.VIDEO && !options.board.pins.SOURCE_ACTIVE);
    if (options.board?.pins.DP_HPD) this.displayPort = new DisplayPortBlame(this, options.board);
    this.lcdVccV = options.lcdVccV;
  }

  get panel(): Panel {
    return this.ledger.panel;
  }

  get inSelfTest(): boolean {
    return this.panel.selfTest && this.lines.SELF_TEST.high;
  }

  isLogicRail(rail: RailName): boolean {
    return this.capture?.logicRails?.includes(rail) ?? false;
  }

  /** Whether the controller may not have seen `cause` yet. */
  tooRecent(cause: Edge | undefined, now: Edge): cause is Edge {
    return cause !== undefined && now.ns - cause.ns <= this.reactionNs;
  }

  take(edge: Edge): void {
    const { signal, kind } = edge;
    // Named, because a look-up by a varying key is slow, and nearly every edge is PWM.
    const line = signal === 'BL_PWM' ? this.lines.BL_PWM : this.lines[signal];
    if (kind === 'rise') line.rose = edge;
    else if (kind === 'fall') line.fell = edge;
    else if (kind !== 'first') return;
    line.high = kind === 'first' ? edge.value === 1 : kind === 'rise';
    line.low = !line.high;
    if (signal === 'BL_PWM') return;

    const { RESET, LCD_VCC, LCD_VCC_EN } = this.lines;
    if (signal === 'LCD_VCC' || signal === 'BL_PWR')
      this.collapse[signal] = kind === 'fall' && this.isSwitchedOn(signal, edge) ? edge : undefined;
    // A dip that the controller rode through excuses nothing afterwards.
    const rodeThrough = this.emergency?.signal === 'LCD_VCC' && LCD_VCC.high && LCD_VCC_EN.high;
    if (rodeThrough && !this.tooRecent(this.emergency, edge)) this.emergency = undefined;
    if ((signal === 'RESET' && line.high) || edge === this.collapse.LCD_VCC) this.emergency = edge;
    else if (kind === 'rise' && !RESET.high) {
      const powersUp = signal === 'LCD_VCC_EN' || (signal === 'LCD_VCC' && !LCD_VCC_EN.known);
      const lightsAgain = signal === 'BL_ENABLE' && LCD_VCC.high && !this.tooRecent(this.emergency, edge);
      if (powersUp || lightsAgain) this.emergency = undefined;
    }
    if (signal === 'DP_HPD' && line.high) this.displayPort ??= new DisplayPortBlame(this);
    if (edge === LCD_VCC.fell) this.displayPort?.vccFell(edge);
  }

  private isSwitchedOn(rail: RailName, now: Edge): boolean {
    if (rail === 'BL_PWR' && this.isBlAlwaysOn) return true;
    const { high, fell } = this.lines[ENABLES[rail]];
    const upNs = this.lines[rail].rose?.ns ?? -Infinity;
    return high && !(fell && fell.ns >= upNs && now.ns - fell.ns <= SWITCH_DELAY_NS);
  }
}
