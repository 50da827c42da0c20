// Puts a board's own record through the checker, with the uncertainty of the board as an instrument.
import { Recorder } from '../../firmware/board/record-format.js';
import { TIMINGS } from '../catalogue/timings.js';
import { lcdVccOf } from '../catalogue/fit.js';
import type { BoardSpec, Panel, RailName, VoltageRange } from '../catalogue/types.js';
import { OFF_SHARE, UP_SHARE } from '../check/analog/crossings.js';
import { deadSupplyV } from '../check/analog/rail-edges.js';
import { Checker } from '../check/checker.js';
import type { Edge } from '../check/edges.js';
import { formatVolts } from '../check/ledger.js';
import { ENABLES } from '../check/state.js';
import type { Verdict } from '../check/verdict.js';
import { Recording } from '../trace/recording.js';
import { SIGNALS, type SignalName } from '../trace/signals.js';
import type { Excerpt } from './last-cycle.js';
import type { Point } from './voltage.js';

/** The reference and a divider of 1 % resistors. It cancels where a rail is compared with itself. */
const GAIN_ERROR = 0.03;
/** Between BL_PWR's divider and the supply's. */
const DIVIDER_MISMATCH = 0.02;
/** The widest codes of an RP2040's converter, and the datasheet's figure for an ESP32-C3's. */
const NONLINEARITY_COUNTS = { rp2040: 8, other: 12 };
/** A record has few samples at rest, so it is not taken to be quieter than three times a Pico's RMS noise. */
const LEAST_NOISE_COUNTS = 9;
/** A rail has come to rest this long after its enable. */
const SETTLED_NS = 100e6;
/** An LCD_VCC that rests further under its nominal voltage has not come up. */
const LEAST_LEVEL = 0.85;

const PULSES = 'a board records when its PWM runs, and not each pulse';

export interface Judged {
  recording: Recording;
  verdict: Verdict;
  /** What a board cannot see of itself. */
  unseen: string[];
  uncertainty: { edgeUs: number; adcCounts: number; gainPercent: number };
}

/** A rail's samples from while its enable had long been at `level`. */
function resting(
  { logic, voltages }: Excerpt,
  rail: RailName,
  level: number,
  settledNs = SETTLED_NS,
): Point[] {
  const edges = logic.filter(({ signal }) => signal === ENABLES[rail]);
  return (voltages[rail]?.samples ?? []).filter(({ ns }) => {
    const edge = edges.findLast((each) => each.ns <= ns);
    return edge?.level === level && (edge.ns === 0 || ns - edge.ns > settledNs);
  });
}

const median = (points: Point[]): number | undefined =>
  points.map(({ volts }) => volts).sort((a, b) => a - b)[points.length >> 1];

/** What the rails that are off read is the ADC's own noise. One that is stuck on reads far more. */
function errorCounts(excerpt: Excerpt, board?: BoardSpec): number {
  const readings = (['LCD_VCC', 'BL_PWR'] as const).flatMap((rail) =>
    resting(excerpt, rail, 0).map(({ volts }) => volts / (excerpt.voltages[rail]?.voltsPerCount ?? 1)),
  );
  const noise = readings.filter((counts) => counts < 2 * Recorder.FineCounts);
  return (
    NONLINEARITY_COUNTS[board?.chip === 'rp2040' ? 'rp2040' : 'other'] +
    Math.round(Math.max(LEAST_NOISE_COUNTS, ...noise))
  );
}

/** Takes back whatever the checker said of a T or a rule. */
function withdraw(verdict: Verdict, id: string, reason: string): void {
  verdict.violations = verdict.violations.filter((violation) => violation.id !== id);
  const status = 'not measured' as const;
  verdict.rules = verdict.rules.map((rule) => (rule.id === id ? { ...rule, status, reason } : rule));
  const blank = { count: 0, measurements: [], measuredMs: undefined, marginMs: undefined };
  verdict.timings = verdict.timings.map((t) => (t.id === id ? { ...t, ...blank, status, reason } : t));
}

/** A voltage that is nearer to a limit than the ADC's error neither keeps it nor breaks it. */
function doubtRange(verdict: Verdict, id: string, points: Point[], { minV, maxV }: VoltageRange): void {
  const isOutside = ({ volts }: Point, error: number): boolean =>
    volts * (1 + error) < minV || volts * (1 - error) > maxV;
  if (points.some((point) => isOutside(point, GAIN_ERROR))) return;
  const near = points.find((point) => isOutside(point, -GAIN_ERROR));
  if (near)
    withdraw(
      verdict,
      id,
      `the board reads ${formatVolts(near.volts)}, within its own error of the limit; use a meter`,
    );
}

function withdrawUnseen(verdict: Verdict, excerpt: Excerpt, panel: Panel): void {
  for (const id of ['pwm-frequency', 'pwm-duty']) withdraw(verdict, id, PULSES);
  withdraw(verdict, 'logic-level', 'a board does not measure the voltage of its logic signals');
  for (const [id, interval] of Object.entries(TIMINGS[panel.link]))
    if (interval.startsWith('supplyStep'))
      withdraw(verdict, id, 'a board keeps too few samples of its supply');
  const vccOn = resting(excerpt, 'LCD_VCC', 1).filter(({ volts }) => volts > LEAST_LEVEL * panel.lcdVcc.minV);
  doubtRange(verdict, 'lcd-vcc-range', vccOn, panel.lcdVcc);
  doubtRange(verdict, 'supply-range', excerpt.voltages.SUPPLY?.samples ?? [], panel.blPwr);
}

function unseenBy(
  { voltages }: Excerpt,
  { edgeUs, adcCounts, gainPercent }: Judged['uncertainty'],
): string[] {
  const blind = (['LCD_VCC', 'BL_PWR'] as const).filter((rail) => !voltages[rail]);
  return [
    'Its cable: a wrong pin, a broken wire or a drop in voltage between the board and the panel.',
    'What lies after its pins. An output is recorded as it was driven, so a dead buffer or a short looks right.',
    'The pulses of the PWM, and so their frequency and duty. BL_PWM is drawn high for as long as it runs.',
    'The link and the picture. VIDEO is only what the board was told.',
    'Spikes and ripple between two samples, and small moves of a voltage at rest.',
    'The rate of its own clock, and a power-down by a reset or a power cut, which erases the record.',
    ...blind.map((rail) => `${rail} itself: this board does not measure it.`),
    `Anything finer than ${edgeUs} us for an edge, or ${adcCounts} counts of 4096 and ${gainPercent} % for a voltage. ` +
      'A limit that is nearer than that, or than the next sample, is not measured.',
  ];
}

/** Without the board's file, its LCD_VCC and its reaction time are taken to be the usual ones. */
export function judgeCycle(excerpt: Excerpt, panel: Panel, board?: BoardSpec): Judged {
  const lcdVccV = board ? lcdVccOf(board, panel) : panel.lcdVcc.nominalV;
  const { logic, voltages, endNs } = excerpt;
  const adcCounts = errorCounts(excerpt, board);
  const restingV = median(resting(excerpt, 'LCD_VCC', 1, SETTLED_NS / 5)) ?? 0;
  const levelV = restingV > LEAST_LEVEL * lcdVccV ? restingV : lcdVccV;
  const blLevelV = median(resting(excerpt, 'BL_PWR', 1, SETTLED_NS / 10));

  const bound = (edge: Edge): Edge => {
    const voltage = voltages[edge.signal as RailName];
    if (!voltage || edge.kind === 'first' || edge.kind === 'volts') return edge;
    const share = edge.kind === 'on' || edge.kind === 'off' ? OFF_SHARE : UP_SHARE;
    const isVcc = edge.signal === 'LCD_VCC';
    const fullV = isVcc
      ? levelV
      : Math.max(voltages.SUPPLY?.at(edge.ns) ?? blLevelV ?? 0, deadSupplyV(panel));
    // The level that the threshold is a share of was read by the same ADC.
    const errorV =
      (1 + share) * adcCounts * voltage.voltsPerCount + (isVcc ? 0 : DIVIDER_MISMATCH * share * fullV);
    return voltage.bound(edge, share * fullV, errorV);
  };

  const recorded = new Set<string>([...logic.map(({ signal }) => signal), ...Object.keys(voltages)]);
  const missing = SIGNALS.filter((signal) => !recorded.has(signal));
  const checker = new Checker(panel, {
    board,
    reactionMs: board?.reactionMs,
    lcdVccV: levelV,
    capture: {
      sampleNs: Object.fromEntries(logic.map(({ signal }) => [signal, Recorder.LagUs * 1000])),
      unusable: Object.fromEntries(missing.map((signal) => [signal, `this board does not record ${signal}`])),
      bound,
    },
  });
  checker.allowSupplyError((volts) => GAIN_ERROR * volts);

  const changes = [
    ...logic.map(({ ns, signal, level, sinceNs }) => ({ ns, signal, value: level, sinceNs })),
    ...Object.entries(voltages).flatMap(([signal, { curve }]) =>
      curve.map(({ ns, volts }) => ({ ns, signal: signal as SignalName, value: volts, sinceNs: undefined })),
    ),
  ].sort((a, b) => a.ns - b.ns);
  const recording = new Recording();
  for (const { ns, signal, value, sinceNs } of changes) {
    checker.change(ns, signal, value, sinceNs);
    recording.change(ns, signal, value);
  }
  recording.endNs = endNs;

  const verdict = checker.finish(endNs);
  withdrawUnseen(verdict, excerpt, panel);
  verdict.warnings.push(...excerpt.losses);
  const uncertainty = { edgeUs: Recorder.LagUs, adcCounts, gainPercent: 100 * GAIN_ERROR };
  return { recording, verdict, unseen: unseenBy(excerpt, uncertainty), uncertainty };
}
