import { beforeAll, describe, expect, test } from 'vitest';
import { type Board, DDC_CHIPS, edidOf, hex, runningBoard, unpoweredBoard } from './rig.js';
import { wireMaster, type WireTiming } from './wires.js';

const edid = edidOf(4);
const [WRITE_SEGMENT, WRITE_EDID, READ_EDID] = [0x60, 0xa0, 0xa1];

/** By the bus's speed: the least times that its mode allows, when the board's data must be valid, and awkward masters. */
const MODES: Record<number, { mode: WireTiming; validNs: number; masters: [string, WireTiming][] }> = {
  400: {
    mode: {},
    validNs: 600,
    masters: [
      ['the shortest high time, and no hold time', {}],
      ['the shortest low time, and 100 ns of set-up', { lowNs: 1300, highNs: 1200, holdNs: 1200 }],
      [
        'SCL seen to fall 280 ns after SDA has moved',
        { lowNs: 1600, highNs: 900, conditionNs: 900, holdNs: -280 },
      ],
      ['50 ns spikes on both lines in every clock', { spikeNs: 50 }],
    ],
  },
  100: {
    mode: { lowNs: 6000, highNs: 4000, conditionNs: 4000, busFreeNs: 4700 },
    validNs: 3450,
    masters: [
      ['the shortest high time, and no hold time', {}],
      ['the shortest low time, and 250 ns of set-up', { lowNs: 4700, highNs: 5300, holdNs: 4450 }],
      [
        'SCL seen to fall 300 ns after SDA has moved',
        { lowNs: 5700, highNs: 4300, conditionNs: 4300, holdNs: -300 },
      ],
      ['50 ns spikes on both lines in every clock', { spikeNs: 50 }],
    ],
  },
};

function beginRead(master: ReturnType<typeof wireMaster>, at: number) {
  master.start();
  expect(master.write(WRITE_SEGMENT, at >> 8)).toBe(true);
  master.restart();
  expect(master.write(WRITE_EDID, at & 255)).toBe(true);
  master.restart();
  expect(master.write(READ_EDID)).toBe(true);
}

function expectRead(master: ReturnType<typeof wireMaster>, at: number, count: number) {
  beginRead(master, at);
  expect(hex(master.read(count))).toBe(hex(edid.subarray(at, at + count)));
  master.stop();
}

describe.each(DDC_CHIPS)('the $name', ({ board: file, topKHz, slowdown, readyMs }) => {
  const { mode, validNs, masters } = MODES[topKHz];
  const edges: { signal: string; atNs: number }[] = [];
  let board: Board;

  beforeAll(async () => {
    const change = (atNs: number, signal: string) => signal.startsWith('DDC') && edges.push({ signal, atNs });
    board = await runningBoard({ edid, board: file, slowdown, sinks: [{ change }] });
  });

  test.each(masters)('a master with %s is understood', (_, timing) => {
    const master = wireMaster(board, { ...mode, ...timing });
    for (const at of [300, 7, 256, 200]) expectRead(master, at, 16);
  });

  test('spikes do no harm at full speed either', async () => {
    const master = wireMaster(await runningBoard({ edid, board: file }), { ...mode, spikeNs: 50 });
    for (let at = 0; at < 200; at += 4) expectRead(master, at, 48);
  });

  test(`SDA changes between 300 and ${validNs} ns after SCL falls`, () => {
    edges.length = 0;
    expectRead(wireMaster(board, mode), 256, 64);
    const delays = edges.flatMap(({ signal, atNs }, index) => {
      const clocks = edges.slice(0, index).filter((edge) => edge.signal === 'DDC_SCL');
      return signal === 'DDC_SDA' && clocks.length % 2 === 1 ? [atNs - clocks.at(-1)!.atNs] : [];
    });
    // The master's own changes have no delay.
    const boards = delays.filter((delayNs) => delayNs > 0);
    expect(boards.length).toBeGreaterThan(200);
    expect(Math.min(...boards)).toBeGreaterThanOrEqual(300);
    expect(Math.max(...boards)).toBeLessThanOrEqual(validNs);
  });

  test.each(['stop', 'restart'] as const)(
    'a %s in the middle of a byte leaves the offset on that byte',
    (condition) => {
      const master = wireMaster(board, mode);
      for (let bits = 0; bits < 8; bits++) {
        // Byte 6 is FF, so the board leaves SDA to the master.
        beginRead(master, 5);
        master.read(1, true);
        for (let bit = 0; bit < bits; bit++) master.clock(true);
        master[condition]();
        if (condition === 'stop') master.start();
        expect(master.write(READ_EDID)).toBe(true);
        expect(hex(master.read(3))).toBe(hex(edid.subarray(6, 9)));
        master.stop();
      }
    },
  );

  test('nine clocks and a STOP free the bus from any bit of a read', () => {
    const master = wireMaster(board, mode);
    for (let bits = 0; bits < 9; bits++) {
      beginRead(master, 0);
      for (let clock = 0; clock < bits + 9; clock++) master.clock(true);
      master.stop();
      expectRead(master, 260, 4);
    }
  });

  test('clocks after a STOP are not taken for a byte', () => {
    const master = wireMaster(board, mode);
    master.start();
    master.write(0x6e);
    master.stop();
    expect(Array.from({ length: 20 }, () => master.clock(true))).not.toContain(false);
  });

  test('a master may pause with SCL low for as long as it likes', () => {
    const master = wireMaster(board, mode);
    beginRead(master, 256);
    const first = master.read(16, true);
    master.pauseWithClockLow(200);
    expect(hex([...first, ...master.read(16)])).toBe(hex(edid.subarray(256, 288)));
    master.stop();
  });

  test('a board that starts in the middle of a transfer stays out of it', async () => {
    const late = await unpoweredBoard({ edid, board: file });
    const master = wireMaster(late, mode);
    // It wakes in a 0 bit of another target's data, which is SDA low with SCL high but no START.
    master.start();
    master.clock(false, readyMs * 1e6);
    expect(master.write(WRITE_EDID)).toBe(false);
    master.stop();
    expectRead(master, 0, 8);
  });
});
