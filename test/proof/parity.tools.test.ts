import { describe, expect, test } from 'vitest';
import { loadScenario } from '../../host-sim/sim/scenario.js';
import { behaviour, LVDS_PANEL, PARITY_RUNS } from './parity.js';

/** Slowed 8 times, the chip has not lit its panel by 1000 ms, when most scenarios take it to be lit. */
function later(name: string, ms: number) {
  const { events, endMs } = loadScenario(name);
  const shifted = events.map((event) => ({
    ...event,
    atMs: event.atMs < 1000 ? event.atMs : event.atMs + ms,
  }));
  return { name, events: shifted, endMs: endMs! + ms };
}

describe.each(PARITY_RUNS)('%s on %s', (name, panel) => {
  const scenario = later(name, panel === LVDS_PANEL ? 200 : 40);
  let onVm: ReturnType<typeof behaviour> | undefined;

  test.each([1, 8])('runs on the chip, slowed %i times, as it does on vm', async (slowdown) => {
    const expected = await (onVm ??= behaviour({ scenario, panel, target: 'vm' }));
    expect(expected.edges.length + expected.console.length).toBeGreaterThan(0);
    expect(await behaviour({ scenario, panel, target: 'rp2040', slowdown })).toEqual(expected);
  });
});
