// Programs that use the board's port carelessly, one after another.
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { echoWrites } from '../../../../host-sim/targets/emulation/usb-tty.js';
import { type Board, runningBoard } from './rig.js';

const VERSION = ['version', expect.stringMatching(/^panelctl .* on pico$/), 'ok'];
let board: Board;

/** All that is printed in that time, without blank lines. */
function printedIn(ms: number) {
  board.bench.runFor(ms);
  const lines = board.terminal.text.split('\r\n').filter((line) => line !== '');
  board.terminal.text = '';
  return lines;
}

const write = (...writes: string[]) => writes.forEach((text) => board.bench.type(Buffer.from(text)));
/** As the shell's echo comes out of a tty. */
const shellEcho = (line: string) => write(line, '\r\n');

describe('on USB', () => {
  beforeAll(async () => {
    board = await runningBoard();
  });
  beforeEach(() => {
    board.target.usb.echo = undefined;
    board.target.usb.openPort();
    printedIn(300);
  });

  test.each([
    ['cooked', 0.2],
    ['cooked', 30],
    ['raw', 0.2],
    ['verbatim', 0.2],
  ] as const)('a %s tty that echoes after %f ms has each command run once', (echo, echoDelayMs) => {
    const help = board.ask('help');
    Object.assign(board.target.usb, { echo, echoDelayMs });
    board.world.flash.eraseNs = 400e6;
    shellEcho(`brightness ${Math.ceil(echoDelayMs) + echo.length}`);
    expect(printedIn(100).filter((line) => /^(ok|error)/.test(line))).toEqual(['ok']);
    shellEcho('save');
    expect(printedIn(600)).toEqual(['save', 'ok']);
    shellEcho('help');
    expect(printedIn(400)).toEqual(help);
    ['version', 'version', ''].forEach(shellEcho);
    expect(printedIn(400)).toEqual([...VERSION, ...VERSION]);
    shellEcho('');
    board.bench.runFor(400);
    expect(board.terminal.text).toBe('\r\n');
  });

  test('an echo that has lost its beginning dies out', () => {
    shellEcho('version');
    board.reply();
    board.target.usb.echo = 'cooked';
    write('sion\r\n\r\n');
    expect(printedIn(300)).toEqual(['sion', expect.stringContaining('unknown command')]);
  });

  test.each(['\r', '\n', '\r\n', '\n\n', '\n \n'])('a command repeated with %j is no echo', (end) => {
    const tookMs = [1, 2, 3, 4].map(() => {
      const startNs = board.bench.clock.nowNs;
      write(`version${end}`);
      board.until(() => board.terminal.text.includes('ok\r\n'));
      const ms = (board.bench.clock.nowNs - startNs) / 1e6;
      expect(printedIn(10).filter((line) => line !== ' ')).toEqual(VERSION);
      return ms;
    });
    expect(tookMs.filter((ms) => ms > 40).length).toBeLessThanOrEqual(end === '\r' ? 0 : 1);
  });

  describe.each([
    ['both use DTR', true, true, true],
    ['the first never raises DTR', false, false, true],
    ['the second never raises DTR', true, true, false],
    ['neither raises DTR', false, false, false],
  ])('of two programs, when %s', (_, firstDtr, dropsDtr, secondDtr) => {
    function visitAndLeave(text: string, reads: boolean) {
      const { usb } = board.target;
      usb.closePort();
      usb.openPort(115200, firstDtr);
      usb.setReading(reads);
      write(text);
      board.bench.runFor(2);
      usb.closePort(dropsDtr);
      usb.setReading(true);
      usb.openPort(115200, secondDtr);
      board.terminal.text = '';
    }

    test.each(['brightness 1', 'brightness 1\x1b['])('the second does not finish %j', (half) => {
      visitAndLeave(half, true);
      expect(board.ask('version')).toEqual(VERSION);
    });

    test('the second gets no reply of the first, even one that is yet to be written', () => {
      visitAndLeave('help\rbrightness 41\rsave\rstatus\r', false);
      expect(board.ask('version')).toEqual(VERSION);
      expect(board.ask('brightness')[1]).toContain('41');
      board.ask('brightness 40');
    });
  });

  test('half a line is dropped though DTR stayed high', () => {
    write('brightness 1');
    board.bench.runFor(20);
    board.target.usb.closePort(false);
    board.target.usb.openPort();
    printedIn(20);
    expect(board.ask('version')).toEqual(VERSION);
  });

  test('half a line from a program that gives no sign at all is refused 10 s later', () => {
    board.target.usb.closePort();
    board.target.usb.openPort(null);
    write('brightness 1');
    printedIn(10_100);
    expect(board.ask('0').at(-1)).toMatch(/^error: part of the line was lost/);
  });
});

test('a tty that echoes on the UART has each command run once', async () => {
  board = await runningBoard({ console: 'uart' });
  const help = board.ask('help');
  printedIn(300);
  board.bench.onText = (text) => {
    board.terminal.text += text;
    const echo = Buffer.concat(echoWrites(Buffer.from(text), 'cooked'));
    // An FTDI adapter holds what it gets for up to 16 ms.
    board.bench.clock.after(16e6, () => board.bench.type(echo));
  };
  shellEcho('save');
  expect(printedIn(300)).toEqual(['save', 'ok']);
  shellEcho('help');
  expect(printedIn(500)).toEqual(help);
});
