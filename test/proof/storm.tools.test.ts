import { describe, test } from 'vitest';
import { checkStorms } from './storm.js';

const EVENTS = 20;

describe.each(['rp2040', 'esp32c3'] as const)('the %s image', (target) => {
  test.each(['shipped', 'generated'] as const)(`${EVENTS} events, with %s files`, async (hardware) => {
    await checkStorms(EVENTS, { hardware, target });
  });
});
