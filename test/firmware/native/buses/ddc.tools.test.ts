import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  blockRead,
  type Board,
  DDC_CHIPS,
  edidOf,
  hex,
  readBytes,
  runningBoard,
  unpoweredBoard,
} from './rig.js';

const edid = edidOf(4);
const range = (count: number) => [...Array(count).keys()];
const inSegment = (at: number) => (at >= 256 ? `w1@0x30 ${at >> 8} ` : '');

const HABITS = {
  'Linux: a probe, then block by block': [range(4).map(blockRead), 'w1@0x50 0 r1'],
  'a DisplayPort bridge: an address alone, then pieces of 16': [
    range(4).map(
      (block) => `w0@0x50 ${inSegment(block * 128)}w1@0x50 ${(block % 2) * 128} w0${' r16'.repeat(8)}`,
    ),
    'w0@0x50',
  ],
  'i2cdump: an offset before each byte': [range(512).map((at) => `${inSegment(at)}w1@0x50 ${at & 255} r1`)],
  'single bytes, with the offset kept through STOPs': [
    range(512).map((at) => `${inSegment(at)}r1@0x50`),
    'w1@0x50 0',
  ],
} as Record<string, [string[], string?]>;

describe.each(DDC_CHIPS)('the $name', ({ board: file, topKHz, slowdown, readyMs }) => {
  let board: Board;
  beforeAll(async () => {
    board = await runningBoard({ edid, board: file, slowdown });
  });

  describe.each([...new Set([10, 100, topKHz])])(
    `a four-block EDID at %i kHz, with the CPU slowed ${slowdown} times`,
    (kHz) => {
      test.each(Object.keys(HABITS))('%s', (habit) => {
        const [transfers, first] = HABITS[habit];
        board.world.i2c.kHz = kHz;
        if (first) expect(board.i2c(first)[0].acked).toBe(true);
        expect(readBytes(board.i2c(...transfers))).toBe(hex(edid));
      });
    },
  );

  describe(`at ${topKHz} kHz`, () => {
    beforeAll(() => void (board.world.i2c.kHz = topKHz));

    test('only 0x30, 0x37 and 0x50 answer', () => {
      const answering = (form: string) =>
        range(128).filter((address) => board.i2c(`${form}@${address}`)[0].acked);
      expect(answering('r1')).toEqual([0x30, 0x37, 0x50]);
      expect(answering('w0')).toEqual([0x30, 0x37, 0x50]);
    });

    test('the offset wraps inside its segment', () => {
      const [{ read }] = board.i2c('w1@0x30 1 w1@0x50 254 r4');
      expect(read).toBe(hex([edid[510], edid[511], edid[256], edid[257]]));
    });

    test('the segment outlives a repeated START, and not a STOP', () => {
      expect(readBytes(board.i2c('w1@0x30 1 r2@0x30', 'r1@0x30'))).toBe('010100');
      expect(readBytes(board.i2c('w1@0x50 8', 'w1@0x30 1', 'r2@0x50'))).toBe(hex(edid.subarray(8, 10)));
    });

    test('past the end a read gives FF', () => {
      expect(readBytes(board.i2c('w1@0x30 2 w1@0x50 0 r2', 'w1@0x30 255 r1@0x50'))).toBe('ffffff');
    });

    test('data for the EEPROM is refused, and changes nothing', () => {
      expect(board.i2c('w2@0x50 8 0x55')[0].acked).toBe(false);
      expect(readBytes(board.i2c('r2@0x50', blockRead(0)))).toBe(
        hex([edid[8], edid[9], ...edid.subarray(0, 128)]),
      );
    });

    test('a transfer abandoned at any clock does not spoil the next', () => {
      for (const clocks of range(56)) {
        board.start('w1@0x30 0 w1@0x50 0 r3', clocks);
        expect(readBytes(board.i2c('w1@0x50 8 r4')), `after ${clocks}`).toBe(hex(edid.subarray(8, 12)));
      }
    });

    test('SDA is let go 30 to 40 ms after a master vanishes in a read', () => {
      board.start('w1@0x50 0 r1', 29);
      board.settle();
      board.bench.runFor(29);
      expect(board.world.level('DDC_SDA')).toBe(false);
      board.bench.runFor(12);
      expect(board.world.level('DDC_SDA')).toBe(true);
      expect(readBytes(board.i2c('r2@0x50'))).toBe('00ff');
    });

    test('any run of transfers gets the answers that the vm target gives', async () => {
      const twin = await runningBoard({ edid, target: 'vm' });
      twin.world.i2c.kHz = topKHz;
      const address = fc.constantFrom(0x30, 0x37, 0x50, 0x50, 0x51);
      const bytes = fc.array(fc.oneof(fc.nat(2), fc.nat(255)), { maxLength: 2 });
      const message = fc.oneof(
        fc.tuple(address, fc.integer({ min: 1, max: 5 })).map(([at, count]) => `r${count}@${at}`),
        fc.tuple(address, bytes).map(([at, data]) => [`w${data.length}@${at}`, ...data].join(' ')),
      );
      const transfer = fc
        .array(message, { minLength: 1, maxLength: 4 })
        .map((messages) => messages.join(' '));
      const transfers = ['w1@0x50 0', ...fc.sample(transfer, { seed: 3, numRuns: 400 })];
      expect(board.i2c(...transfers)).toEqual(twin.i2c(...transfers));
    });

    test('none of it broke a limit', () => {
      expect(board.world.level('BL_ENABLE')).toBe(true);
      expect(board.bench.finish().violations).toEqual([]);
    });
  });

  describe('DDC/CI', () => {
    let display: Board;
    beforeAll(async () => {
      display = await runningBoard({ board: file, tuning: { brightness: 50 } });
      display.world.i2c.kHz = topKHz;
    });

    const write = (request: string) =>
      `w${request.split(' ').length}@0x37 0x${request.replaceAll(' ', ' 0x')}`;
    const padded = (reply: string) => reply.replaceAll(' ', '').toLowerCase().padEnd(80, 'f');
    function exchange(request: string) {
      expect(display.i2c(write(request))[0].acked).toBe(true);
      display.bench.runFor(40);
      return readBytes(display.i2c('r40@0x37'));
    }

    test.each([
      ['00', '6E 80 BE'],
      ['51 82 01 10 AC', '6E 88 02 00 10 00 00 64 00 32 F2'],
      ['51 82 01 D6 6A', '6E 88 02 00 D6 00 00 05 00 01 66'],
      ['51 82 01 DF 63', '6E 88 02 00 DF 00 FF FF 02 02 6B'],
      ['51 82 01 DD 61', '6E 88 02 01 DD 00 00 00 00 00 68'],
      ['51 82 01 10 AD', '6E 80 BE'],
      ['51 84 03 10 00 33 9B', '6E 80 BE'],
      ['51 82 01 10 AC', '6E 88 02 00 10 00 00 64 00 33 F3'],
    ])('%s is answered within 40 ms by %s', (request, reply) => {
      expect(exchange(request)).toBe(padded(reply));
    });

    test('a whole fragment of the capabilities fits', () => {
      const reply = Buffer.from(exchange('51 83 F3 00 00 4F'), 'hex').subarray(0, 38);
      expect(reply.toString('latin1', 0, 11)).toBe('\x6e\xa3\xe3\0\0(prot(');
      expect(reply.reduce((sum, byte) => sum ^ byte)).toBe(0x50);
    });

    test('a reply is spent by a read or a request, and not by an offset or by reading the EDID', () => {
      const afterReply = (...transfers: string[]) => {
        display.i2c(write('51 82 01 DF 63'));
        display.bench.runFor(40);
        return display.i2c(...transfers, 'r3@0x37').at(-1)!.read;
      };
      expect(afterReply(blockRead(0), 'w0@0x37')).toBe('6e8802');
      expect(afterReply('r1@0x37')).toBe('6e80be');
      expect(afterReply('w2@0x37 0 0')).toBe('6e80be');
      expect(afterReply('w1@0x37 0')).toBe('6e8802');
    });

    test.each(['vm', 'the chip'])(
      "a Mac's offset before its read leaves the reply, on %s",
      async (target) => {
        const { i2c, bench } = target === 'vm' ? await runningBoard({ target }) : display;
        // The offset may come at once, before the program has answered, or be joined to the read.
        i2c(write('51 82 01 DF 63'), 'w1@0x37 0x51');
        bench.runFor(40);
        expect(readBytes(i2c('w1@0x37 0x51 r11'))).toBe('6e880200df00ffff02026b');
      },
    );

    test('a message that is too long is taken, and ignored', () => {
      expect(readBytes(display.i2c('w300@0x37 0x51='))).toBe('');
      display.bench.runFor(40);
      expect(readBytes(display.i2c('r300@0x37'))).toBe('6e80be'.padEnd(600, 'f'));
    });
  });

  test(`eight blocks are served ${readyMs} ms after power-on, before the program has started`, async () => {
    const long = edidOf(8);
    const { bench, world, i2c } = await unpoweredBoard({ board: file, edid: long });
    world.i2c.kHz = topKHz;
    bench.runFor(readyMs);
    expect(world.level('SOURCE_HPD')).toBe(false);
    expect(readBytes(i2c(...range(8).map(blockRead)))).toBe(hex(long));
  });

  test('reads go on all through a save with the slowest erase', () => {
    const { bench, world, i2c, terminal } = board;
    let busyUntilNs = 0;
    world.flash.eraseNs = 400e6;
    world.flash.onOperation = (durationNs) => (busyUntilNs = bench.clock.nowNs + durationNs);
    world.i2c.kHz = topKHz;
    bench.typeLine('save');
    let readsInErase = 0;
    while (!terminal.text.endsWith('ok\r\n')) {
      expect(readBytes(i2c(...range(4).map(blockRead)))).toBe(hex(edid));
      if (bench.clock.nowNs < busyUntilNs) readsInErase++;
    }
    expect(readsInErase).toBeGreaterThan(0.075 * topKHz);
  });

  test('a transfer that is under way when the EDID changes ends with the old one', async () => {
    const { ask, start, settle, i2c, world } = await runningBoard({ board: file, edid: edidOf(2) });
    const next = edidOf(2, 7);
    ask('edid begin 256');
    for (const at of [0, 64, 128, 192]) ask(`edid data ${hex(next.subarray(at, at + 64))}`);
    world.i2c.kHz = 10;
    const during = start('w1@0x50 0 r128 r128');
    expect(ask('edid commit').at(-1)).toBe('ok');
    expect(ask('edid dump 1')[1]).toBe(hex(next.subarray(128, 144)));
    expect(during.read.length).toBeLessThan(256);
    settle();
    expect(during.read).toBe(hex(edidOf(2)));
    world.i2c.kHz = topKHz;
    expect(readBytes(i2c('w1@0x50 0 r256'))).toBe(hex(next));
  });
});
