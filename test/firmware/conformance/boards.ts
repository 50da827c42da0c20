import { readFileSync } from 'node:fs';
import { FIRMWARE_ENTRY } from '../../../lib/build/bytecode.js';
import { loadBoard } from '../../../lib/catalogue/index.js';
import type { BoardSpec } from '../../../lib/catalogue/types.js';
import {
  C3_WITH_SELF_TEST,
  type Line,
  onEsp32c3,
  onRp2040,
  onStock,
  onVm,
  relay,
  type RelayOptions,
  type Starter,
} from '../native/rig.js';

/** What a board may lack, and why the stock runtime does. */
const STOCK_LACKS = {
  rawCalls: 'its methods are not calls in bytes',
  stepChecks: 'reading each step at its load would keep the lists waiting',
  interrupts: 'it polls: a short pulse goes unseen, and nothing runs during a flash erase or after a panic',
  railWindows: 'a 10 ms tick cannot time a rail',
  wholePeriods: 'each call of the buzzer restarts its counter, so it hides a change, and does not fade',
  displayPort: 'it has no hardware that could follow AUX',
  record: 'it cannot time its own edges and ramps',
  resetCause: 'the runtime does not say why it started',
};
export type Ability = keyof typeof STOCK_LACKS;

const ESP32C3_LACKS = {
  displayPort: STOCK_LACKS.displayPort,
  resetCause: 'its reset pin takes its power away',
};

/** A pulse is made of whole `ticks` of its period, to within `grainNs`. */
const FINE_PWM = { period: 1e-4, pulse: 2e-4, ticks: Infinity, grainNs: 9 };

interface Implementation {
  name: string;
  start: Starter;
  board: BoardSpec;
  /** It needs Debian packages. */
  tools?: boolean;
  /** The most by which an edge of a list may be late. */
  lateUs: number;
  /** The most by which it may misjudge the length of a pulse on an input. */
  blurUs: number;
  /** The longest that a rail which is waited on takes to be seen; 50 by default. */
  railSeenUs?: number;
  /** The most by which its PWM may be off, as shares of the period. */
  pwmError?: typeof FINE_PWM;
  /** An ideal board acts in the very nanosecond of the cause. Every other must act after it. */
  ideal?: boolean;
  /** The timed tests run at each of these, with `lateUs` scaled by it. */
  slowdowns?: number[];
  /** The uptime at which its timer wraps. */
  wrapMs: number;
  /** How long its lists may stand still for that wrap. */
  wrapStallUs?: number;
  lacks?: Partial<Record<Ability, string>>;
}

const US_WRAP_MS = Math.floor(2 ** 32 / 1000);
const pico = loadBoard('pico');
const stock = loadBoard('esp32-devkitc');

// prettier-ignore
export const IMPLEMENTATIONS: Implementation[] = [
  { name: 'vm', start: onVm, board: pico, lateUs: 25, blurUs: 10, wrapMs: US_WRAP_MS, ideal: true },
  { name: 'rp2040', start: onRp2040, board: pico, tools: true, lateUs: 25, blurUs: 10, wrapMs: US_WRAP_MS, slowdowns: [1, 8] },
  { name: 'esp32c3', start: onEsp32c3, board: C3_WITH_SELF_TEST, tools: true, lateUs: 25, blurUs: 10, wrapMs: US_WRAP_MS, slowdowns: [1, 2], railSeenUs: 85, pwmError: { period: 1e-3, pulse: 1e-3, grainNs: 25, ticks: 2048 }, lacks: ESP32C3_LACKS },
  { name: 'stock', start: onStock, board: stock, lateUs: stock.latenessMs * 1000, blurUs: stock.reactionMs * 1000, wrapMs: 2 ** 32, wrapStallUs: 70_000, lacks: STOCK_LACKS },
];

const source = readFileSync(new URL('fixtures/program.devs.txt', import.meta.url), 'utf8');
const program = { entry: FIRMWARE_ENTRY, files: { 'firmware/program.ts': source } };

/** An implementation as the tests use it. */
export function subjectOf({
  start,
  board,
  pwmError = FINE_PWM,
  slowdowns = [1],
  lacks = {},
  ideal,
  ...limits
}: Implementation) {
  return {
    ...limits,
    start,
    board,
    pwmError,
    slowdowns,
    tieNs: ideal ? 0.5 : 0,
    has: (ability: Ability) => !lacks[ability],
    /** Plays the script through the methods of Board. */
    play: (script: Line[], options?: RelayOptions) => relay(script, { start, board, program, ...options }),
    /** Sends the script's calls as they are, which no method would. */
    playRaw: (script: Line[]) => relay(script, { start, board }),
  };
}

export type Subject = ReturnType<typeof subjectOf>;
