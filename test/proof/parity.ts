import { expect } from 'vitest';
import { simulate, type SimulateOptions } from '../../host-sim/sim/simulate.js';
import { ROM_LINE } from '../../host-sim/targets/esp32c3/rom-log.js';
import type { SignalName, TraceSink } from '../../lib/trace/signals.js';
import { DEFAULT_SCENARIO } from '../../host-sim/sim/scenario.js';
import { BRIDGE_SCENARIOS, PANEL_IDS } from '../support/sim.js';

const PANEL = 'G156HAN03.0';
export const LVDS_PANEL = 'B156HW03-V0';

export const PARITY_RUNS = [
  ...BRIDGE_SCENARIOS.map(({ name }) => [name, PANEL]),
  ...PANEL_IDS.flatMap((id) => (id === PANEL ? [] : [[DEFAULT_SCENARIO, id]])),
  // These take other paths on these panels.
  ['laptop-brick', 'G156HAN02.0'],
  ...['no-video', 'unplug', 'video-loss', 'mode-change'].map((name) => [name, LVDS_PANEL]),
];

const SEQUENCED: SignalName[] = ['LCD_VCC_EN', 'VIDEO_EN', 'SELF_TEST', 'BL_PWR_EN', 'BL_ENABLE', 'RESET'];
/** Longer than the slowest PWM's period, and shorter than any pause between two bursts. */
const PWM_PAUSE_NS = 12e6;

/** The controller's edges in the order that they came. Of the PWM, only the start and end of a burst count. */
class EdgeOrder implements TraceSink {
  /** SOURCE_HPD goes by the program's ticks, so it has no order against the lists' edges. */
  readonly sourceHpd: number[] = [];
  private readonly edges: { name: string; place: number }[] = [];
  private readonly levels = new Map<SignalName, number>();
  private place = 0;
  private pwmFall?: { atNs: number; place: number; whileEnabled: boolean };
  private pwmRuns = false;

  change(timeNs: number, signal: SignalName, value: number) {
    const isEdge = this.levels.has(signal);
    this.levels.set(signal, value);
    if (!isEdge) return;
    // A reset drops every output at once.
    if (!this.levels.get('RESET') || signal === 'RESET') this.place++;
    if (signal === 'SOURCE_HPD') this.sourceHpd.push(value);
    if (SEQUENCED.includes(signal)) this.edges.push({ name: `${signal} ${value}`, place: this.place });
    // A PWM that is cut off between two pulses ends with BL_ENABLE, and not at its last edge.
    if (signal === 'BL_ENABLE' && !value && this.pwmFall?.whileEnabled) this.pwmFall.place = this.place;
    if (signal !== 'BL_PWM') return;
    this.endBurst(timeNs);
    if (value && !this.pwmRuns) this.edges.push({ name: 'BL_PWM starts', place: this.place });
    this.pwmRuns = true;
    const whileEnabled = this.levels.get('BL_ENABLE') === 1;
    this.pwmFall = value ? undefined : { atNs: timeNs, place: this.place, whileEnabled };
  }

  finish(endNs: number) {
    this.endBurst(endNs);
    return this.edges
      .sort((a, b) => a.place - b.place || a.name.localeCompare(b.name))
      .map(({ name }) => name);
  }

  private endBurst(nowNs: number) {
    if (!this.pwmFall || nowNs - this.pwmFall.atNs < PWM_PAUSE_NS) return;
    this.edges.push({ name: 'BL_PWM ends', place: this.pwmFall.place });
    this.pwmRuns = false;
  }
}

const VOLTS = /(?<![-\d.])\d+\.\d(?= V)/g;

/** Hides what the board measured: the log's time stamps, the length of a ramp, and volts. Nothing else. */
function maskMeasurements(line: string) {
  return line
    .replace(VOLTS, '#')
    .replace(/^\d+ ms /, '# ms ')
    .replace(/^(T\d+: )[\d.]+ ms$/, '$1# ms')
    .replace(/\b((?:rose|fell|V) in )[\d.]+ ms/, '$1# ms');
}

/** What a user could see of a run, times and the log of a chip's ROM aside. It must have broken no limit. */
export async function behaviour(options: SimulateOptions) {
  const order = new EdgeOrder();
  const result = await simulate({ ...options, sinks: [order], record: false });
  expect(result.ok ? [] : result.violations).toEqual([]);
  return {
    edges: order.finish(result.endMs * 1e6),
    sourceHpd: order.sourceHpd,
    console: result.console.filter((line) => !ROM_LINE.test(line)).map(maskMeasurements),
    // Two boards draw different noise, so their last digits may differ by one.
    volts: (result.console.join('\n').match(VOLTS) ?? [])
      .map(Number)
      .map((volts) =>
        options.target === 'vm' ? expect.toSatisfy((other) => Math.abs(other - volts) < 0.15) : volts,
      ),
    i2c: result.i2c,
    violations: [...new Set(result.violations.map(({ id, by }) => `${id} by the ${by}`))].sort(),
  };
}
