import { expect } from 'vitest';
import { hurriedConsole } from '../../cli/verify/simulated.js';
import { verifyBoard } from '../../cli/verify/verify.js';
import { Bench, type BenchOptions } from '../../host-sim/sim/bench.js';
import type { Panel } from '../../lib/catalogue/types.js';
import type { Verdict } from '../../lib/check/verdict.js';
import { EDP, PICO } from '../support/sim.js';

export async function benchBoard(options: Partial<BenchOptions> = {}, prepare?: (bench: Bench) => void) {
  const bench = await Bench.create({ panel: EDP, board: PICO, ...options });
  prepare?.(bench);
  const { console, wait } = hurriedConsole(bench);
  return { bench, console, wait, verify: (panel?: Panel) => verifyBoard(console, wait, { panel }) };
}

export const timingOf = ({ timings }: Verdict, id: string) => timings.find((timing) => timing.id === id)!;
export const brokenIn = ({ violations }: Verdict) => violations.map(({ id, by }) => `${id} ${by}`);

/** The record must give every T that the simulator's exact trace does, but those that only the panel knows. */
export async function expectAgreement(options: Partial<BenchOptions>) {
  const { bench, verify } = await benchBoard(options);
  const { ok, verdict } = await verify();
  const truth = bench.finish();
  expect([ok, truth.ok, verdict.warnings]).toEqual([true, true, []]);
  // A round of the ESP32-C3's ADC takes twice as long.
  const railSlackMs = options.target === 'esp32c3' ? 0.09 : 0.06;
  const seen = truth.timings.filter(
    ({ status, measurements }) => status === 'pass' && !/PANEL_READY|PICTURE/.test(measurements[0].toSignal),
  );
  expect(seen.length).toBeGreaterThanOrEqual(12);
  expect(verdict.timings.filter(({ status }) => status === 'pass').map(({ id }) => id)).toEqual(
    seen.map(({ id }) => id),
  );
  for (const { id, measurements } of seen) {
    const { fromMs, toMs, fromSignal, toSignal } = measurements.at(-1)!;
    // The board knows its PWM's end only to a period, and an exponential is slow at its 10 %.
    const isPwmEnd = /PWM end/.test(timingOf(truth, id).edges);
    const slackMs = isPwmEnd ? 1 : /LCD_VCC|BL_PWR/.test(fromSignal + toSignal) ? railSlackMs : 0.025;
    expect(Math.abs(timingOf(verdict, id).measuredMs! - (toMs - fromMs)), id).toBeLessThan(slackMs);
  }
}

export async function expectSlowRailCaught(options: Partial<BenchOptions>) {
  const { verify } = await benchBoard(options, (bench) => (bench.world.power.rails.LCD_VCC.fallMs = 14));
  const { ok, verdict } = await verify();
  expect([ok, brokenIn(verdict)]).toEqual([false, ['T11 board']]);
  expect(timingOf(verdict, 'T11').measuredMs).toBeCloseTo(14, 0);
}

/** The image is built from a panel file with a wrong limit, and judged by the right one. */
export async function expectShortDelayCaught(options: Partial<BenchOptions>) {
  const { verify } = await benchBoard({
    ...options,
    panel: { ...EDP, timing: { ...EDP.timing, T14: { minMs: 9.15 } } },
  });
  const { ok, verdict } = await verify(EDP);
  expect([ok, brokenIn(verdict)]).toEqual([false, ['T14 controller']]);
  expect(timingOf(verdict, 'T14').measuredMs).toBeCloseTo(9.7, 1);
}
