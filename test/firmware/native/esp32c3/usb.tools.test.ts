// Programs that use the port one after another. This chip shows the firmware nothing of their coming and going.
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { type C3, runningC3, statusOf, unpoweredC3 } from './rig.js';

const VERSION = ['version', expect.stringMatching(/^panelctl .* on esp32c3$/), 'ok'];
let board: C3;

function printedIn(ms: number, { bench, terminal } = board) {
  bench.runFor(ms);
  const lines = terminal.text.split('\r\n').filter((line) => line !== '');
  terminal.text = '';
  return lines;
}

const write = (...writes: string[]) => writes.forEach((text) => board.bench.type(Buffer.from(text)));

function closeFor(ms: number) {
  board.chip.host.setOpen(false);
  printedIn(ms);
  board.chip.host.setOpen(true);
}

beforeAll(async () => {
  board = await runningC3({ tuning: { autostart: false } });
});
beforeEach(() => {
  board.chip.host.echo = undefined;
  printedIn(300);
});

test.each(['cooked', 'raw', 'verbatim'] as const)(
  'a %s tty that echoes has each command run once',
  (echo) => {
    const help = board.ask('help');
    printedIn(300);
    board.chip.host.echo = echo;
    write('help', '\r\n');
    expect(printedIn(400)).toEqual(help);
    write('version', '\r\n', 'version', '\r\n');
    expect(printedIn(400)).toEqual([...VERSION, ...VERSION]);
  },
);

test.each([100, 1500])(
  'a reply that is left for %i ms never runs as the echo of the next program',
  (closedMs) => {
    // The port closes at each stage of the reply.
    for (let closeMs = 0.15; closeMs < 3; closeMs += 0.35) {
      board.chip.host.echo = undefined;
      write('brightness 20\r');
      board.bench.runFor(closeMs);
      closeFor(closedMs);
      board.chip.host.echo = 'cooked';
      // It may be sent what is left of the reply, and be told that the last word of that is no command.
      const lines = printedIn(400);
      expect(lines.join('|').split('brightness 20').length, lines.join('|')).toBeLessThanOrEqual(2);
      board.chip.host.echo = undefined;
      expect(printedIn(100)).toEqual([]);
      expect(board.ask('version').slice(-3)).toEqual(VERSION);
    }
  },
);

test('the next program gets nothing of an old reply, and its first command is answered', () => {
  write('help\r');
  board.bench.runFor(0.15);
  closeFor(1500);
  write('version\n');
  expect(printedIn(100)).toEqual(VERSION);
});

test('a line that one program leaves unfinished is not finished by the next', () => {
  board.ask('brightness 50');
  write('brightness 1');
  printedIn(50);
  closeFor(100);
  write('00\r');
  expect(printedIn(100).at(-1)).toContain('unknown command');
  expect(statusOf(board).brightness).toBe(50);
});

test('a person may pause in the middle of a line', () => {
  write('ver');
  board.bench.runFor(1500);
  write('sion\r');
  expect(printedIn(100)).toEqual(VERSION);
});

test('a host that reads in bursts loses none of its replies', () => {
  const help = board.ask('help');
  write('help\r'.repeat(12));
  for (let burst = 0; burst < 8; burst++) {
    board.chip.host.setReading(burst % 2 === 1);
    board.bench.runFor(burst % 2 ? 30 : 300);
  }
  expect(printedIn(500)).toEqual(Array(12).fill(help).flat());
});

test('a long script arrives whole, and runs to its end though nobody reads', () => {
  board.chip.host.setReading(false);
  write(`${'status\r'.repeat(40)}${`# ${'x'.repeat(50)}\r`.repeat(30)}brightness 77\r`);
  board.bench.runFor(2000);
  board.chip.host.setReading(true);
  printedIn(100);
  expect(statusOf(board).brightness).toBe(77);
});

test("a port that is first opened long after the start gives the ROM's line, and then works", async () => {
  const late = await unpoweredC3();
  late.chip.host.setOpen(false);
  late.until(() => late.world.level('BL_ENABLE'));
  late.bench.runFor(400);
  late.chip.host.setOpen(true);
  late.bench.typeLine('version');
  expect(printedIn(100, late)).toEqual(['ESP-ROM:esp32c3-api1-20210207', ...VERSION]);
});

test.each(['cooked', 'raw', 'verbatim'] as const)(
  "the ROM's log, echoed by a %s tty, changes nothing and starts no loop",
  (echo) => {
    const before = statusOf(board);
    board.chip.host.echo = echo;
    board.bench.typeLine('reboot');
    expect(printedIn(1000)).toContain('rst:0x3 (RTC_SW_SYS_RST),boot:0xc (SPI_FAST_FLASH_BOOT)');
    expect(printedIn(500)).toEqual([]);
    board.chip.host.echo = undefined;
    // A raw tty's echo has no line ends, so it leaves a line unfinished.
    if (echo === 'raw') expect(board.ask('').at(-1)).toMatch(/^error: /);
    expect(statusOf(board)).toMatchObject({ state: before.state, mode: 'off', settings: 'defaults' });
  },
);
