// One core's half of `npm run soak storm`. It runs outside vitest, whose module loader slows the models down.

import { SEED } from './faults.js';
import { checkStorms, type StormOptions } from './storm.js';

const ROUNDS = [
  { target: 'vm', boardId: 'pico', count: 25, events: 20_000 },
  { target: 'vm', boardId: 'esp32c3', count: 3, events: 20_000 },
  { target: 'rp2040', boardId: 'pico', count: 1, events: 200 },
  { target: 'esp32c3', boardId: 'esp32c3', count: 1, events: 1000 },
] as const;
const hardware = process.argv[2] as StormOptions['hardware'];

/** The other rounds go on, so that one run shows every kind of failure. */
function fail(error: Error) {
  console.error(error.message);
  process.exitCode = 1;
  return { failures: 1 };
}

for (const { target, boardId, count, events } of ROUNDS) {
  const total: Record<string, number> = {};
  for (let round = 0; round < count; round++) {
    const tally = await checkStorms(events, { hardware, target, boardId }, SEED + round).catch(fail);
    for (const [name, number] of Object.entries(tally)) total[name] = (total[name] ?? 0) + number;
    console.log(`${boardId} on ${target}, ${hardware} files: ${JSON.stringify(total)}`);
  }
}
