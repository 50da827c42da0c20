import { describe, test } from 'vitest';
import { loadBoard } from '../../lib/catalogue/index.js';
import { expectAgreement, expectShortDelayCaught, expectSlowRailCaught } from './verify-rig.js';

describe.each([
  { target: 'rp2040', board: loadBoard('pico') },
  { target: 'esp32c3', board: loadBoard('esp32c3') },
] as const)('the record of the $target image', (options) => {
  test("agrees with the simulator's trace", () => expectAgreement(options));
  test('shows a slow rail', () => expectSlowRailCaught(options));
  test('shows a shortened delay', () => expectShortDelayCaught(options));
});
