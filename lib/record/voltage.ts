// One channel of a record as a curve, and how well it is known.
import type { Edge } from '../check/edges.js';
import { Recorder } from '../../firmware/board/record-format.js';
import type { SampleEntry } from './record.js';

const FULL_SCALE_COUNTS = 4096;
/** Samples that are further apart than this had a rest between them. */
const REST_US = 5000;
/** The checker takes points that are up to 100 us apart for a ramp. */
const POINT_US = 80;

export interface Point {
  ns: number;
  volts: number;
}

export class Voltage {
  readonly voltsPerCount: number;
  /** Moments at which the ADC's reading is known, to within `slackV`. */
  private readonly known: (Point & { slackV: number })[] = [];
  /** The likeliest course, for the checker and the diagram. */
  readonly curve: Point[] = [];
  /** The samples alone. */
  readonly samples: Point[];

  constructor(entries: SampleEntry[], fullScaleMv: number, zeroCounts: number, toNs: (us: number) => number) {
    this.voltsPerCount = fullScaleMv / 1000 / FULL_SCALE_COUNTS;
    this.samples = entries.map(({ us, counts }) => ({
      ns: toNs(us),
      volts: Math.max(counts - zeroCounts, 0) * this.voltsPerCount,
    }));
    entries.forEach(({ us, gapUs, stepCounts }, at) => {
      const [last, next] = [this.samples[at - 1], this.samples[at]];
      const slackV = stepCounts * this.voltsPerCount;
      if (last) {
        const held = { ns: Math.max(toNs(us - gapUs), last.ns), volts: last.volts };
        const wasStill = next.ns - last.ns > REST_US * 1000 || Math.abs(next.volts - last.volts) > 2 * slackV;
        if (held.ns > last.ns) this.known.push({ ...held, slackV });
        if (held.ns > last.ns && wasStill) this.curve.push(held);
        this.drawLine(wasStill ? held : last, next);
      }
      this.known.push({ ...next, slackV: 0 });
      this.curve.push(next);
    });
  }

  /** The latest sample by then, or else the first. */
  at(ns: number): number {
    return (this.samples.findLast((point) => point.ns <= ns) ?? this.samples[0]).volts;
  }

  /** A crossing lies between the last reading that was surely before it, and the first that was surely past. */
  bound(edge: Edge, thresholdV: number, errorV: number): Edge {
    const way = edge.kind === 'on' || edge.kind === 'rise' ? 1 : -1;
    const pastV = ({ volts }: Point): number => way * (volts - thresholdV);
    const before = this.known.findLast(
      (point) => point.ns <= edge.ns && -pastV(point) > errorV + point.slackV,
    );
    const after = this.known.find((point) => point.ns >= edge.ns && pastV(point) > errorV + point.slackV);
    const earliestNs = (before?.ns ?? 0) - Recorder.SampleLagUs * 1000;
    return { ...edge, earliestNs, latestNs: after?.ns ?? Infinity };
  }

  private drawLine(from: Point, to: Point): void {
    const parts = Math.ceil((to.ns - from.ns) / (POINT_US * 1000));
    for (let part = 1; part < parts; part++)
      this.curve.push({
        ns: Math.round(from.ns + ((to.ns - from.ns) * part) / parts),
        volts: from.volts + ((to.volts - from.volts) * part) / parts,
      });
  }
}
