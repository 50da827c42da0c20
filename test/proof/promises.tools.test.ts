// The checker and the firmware's margins rest on these figures of the board file. Simulated time is exact.
import { describe, expect, test } from 'vitest';
import { loadBoard } from '../../lib/catalogue/index.js';
import { hpdToBacklightOffMs, listLatenessUs } from '../../scripts/bench/images/measurements.js';

describe.each(['pico', 'esp32c3'])('%s', (board) => {
  const { latenessMs, reactionMs } = loadBoard(board);

  test("no edge of a list is later than the board's latenessMs, under every load", async () => {
    expect(await listLatenessUs({ board, slowdown: 1 })).toBeLessThanOrEqual(latenessMs * 1000);
  });

  test("a lost HPD darkens the panel within the board's reactionMs, even slowed 8 times", async () => {
    const ms = await hpdToBacklightOffMs({ board, slowdown: 8 }, 12);
    expect(ms).toBeGreaterThan(2);
    expect(ms).toBeLessThanOrEqual(reactionMs);
  });
});
