import { expect, test } from 'vitest';
import type { TargetName } from '../../host-sim/sim/create-target.js';
import { loadBoard } from '../../lib/catalogue/index.js';
import { longEdid, type Options, replies, run, statuses, typing, uploadLines } from '../support/sim.js';
import { editedStore, flipped, storeFixture } from './store-rig.js';

/** The store of format 1 with other settings in it. */
const edited = (from: string, to: string) =>
  editedStore(storeFixture(1).indexOf(from), Buffer.from(to.padEnd(from.length)));

export function storeTests(target: TargetName) {
  const board = loadBoard(target === 'esp32c3' ? 'esp32c3' : 'pico');
  const readBack = async (store: Uint8Array, options: Options = {}) => {
    const lines = typing(300, ['status json', 'timing', 'edid', 'lowduty', 'autostart', 'log']);
    const sim = await run(`${lines}\n500 i2c w1@0x50 0 r256\n650 end`, { target, board, store, ...options });
    const [, timing, edid, lowDuty, autostart, log] = replies(sim).map((reply) => reply.join('\n'));
    const { panel, brightness, dutyPercent, freqHz, settings } = statuses(sim)[0];
    return {
      kept: {
        panel,
        brightness,
        dutyPercent,
        freqHz,
        timing,
        edid,
        lowDuty,
        autostart,
        served: sim.i2c[0].read,
      },
      settings,
      log,
    };
  };

  test.each([1, 2] as const)('a store of format %i opens whole', async (version) => {
    const { kept, settings } = await readBack(storeFixture(version));
    expect(settings).toBe('stored');
    expect(kept).toMatchObject({
      panel: 'B156HAN04.5',
      dutyPercent: 33.3,
      freqHz: 2500,
      timing: expect.stringMatching(/^T15: 25.5 ms.*^T12: 750 ms/ms),
      edid: 'edid: 2 block(s), 256 bytes, uploaded\nok',
      autostart: 'autostart: off\nok',
      served: longEdid(2).toString('hex'),
    });
  });

  test('a power cut in each flash operation of a save over format 1 leaves the old settings or the new', async () => {
    const change = typing(300, ['freq 400', 'duty 20', ...uploadLines(longEdid(8))]);
    const store = storeFixture(1);
    const saveWith = async (cut: string) =>
      (await run(`${change}\n${cut}\n1000 type save\n1300 end`, { target, board, store })).store;
    const old = (await readBack(store)).kept;
    const fresh = (await readBack(await saveWith(''))).kept;
    expect([old.freqHz, fresh.freqHz, fresh.dutyPercent]).toEqual([2500, 400, 20]);

    // One erase, the record and two marks; no further operation comes. The ESP32-C3's ROM programs 32 bytes at a time.
    const recordOperations = target === 'esp32c3' ? 38 : 5;
    const outcomes: string[] = [];
    for (let operation = 1; operation <= recordOperations + 4; operation++) {
      const { kept, settings } = await readBack(
        await saveWith(`990 power-cut-in-flash ${operation} 50 1000`),
      );
      expect([old, fresh]).toContainEqual(kept);
      expect(settings).toBe('stored');
      outcomes.push(kept.freqHz === old.freqHz ? 'old' : 'new');
    }
    expect(outcomes).toEqual([...Array(recordOperations + 1).fill('old'), ...Array(3).fill('new')]);
  });

  test.each([
    ['is corrupt', flipped(storeFixture(1), 40), {}],
    ['is corrupt', edited('{"version"', '{{version"'), {}],
    ['has an unknown version', flipped(storeFixture(1), 4, 2), {}],
    ['has an unknown version', edited('"version":1', '"version":9'), {}],
    ['is for another panel', storeFixture(1), { panel: 'G156HAN02.0' }],
    ['is for another panel', edited('B156HAN04.5', 'X156HAN04.5'), {}],
  ])('a store that %s gives the defaults, and says so', async (reason, store, options) => {
    const { kept, settings, log } = await readBack(store, options);
    const defaults = await readBack(Buffer.alloc(8192, 0xff), options);
    expect({ ...kept, served: '' }).toEqual({ ...defaults.kept, served: '' });
    expect(settings).toBe(`defaults, because the store ${reason}`);
    expect(log).toContain(settings);
  });

  test('a stored value that the panel does not allow is dropped, and the rest is kept', async () => {
    const { kept, settings } = await readBack(edited('"hz":2500', '"hz":25'));
    expect([kept.freqHz, kept.dutyPercent]).toEqual([1000, 33.3]);
    expect(settings).toBe('stored, except values that are out of range');
  });
}
