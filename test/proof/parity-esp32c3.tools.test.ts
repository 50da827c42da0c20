import { expect, test } from 'vitest';
import { behaviour, PARITY_RUNS } from './parity.js';

test.each(PARITY_RUNS)('%s on %s runs on the ESP32-C3 as it does on vm', async (scenario, panel) => {
  const options = { scenario, panel, board: 'esp32c3' };
  const expected = await behaviour({ ...options, target: 'vm' });
  expect(expected.edges.length + expected.console.length).toBeGreaterThan(0);
  expect(await behaviour({ ...options, target: 'esp32c3' })).toEqual(expected);
});
