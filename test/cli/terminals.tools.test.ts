import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../cli/connection/index.js';
import { channelOf, openPort, openSerial } from '../../cli/connection/serial.js';
import { flashRp2040 } from '../../cli/flash/rp2040.js';
import { packagePath } from '../../lib/support/paths.js';
import { PANELCTL, panelctl, scratchFolder } from '../support/cli.js';
import { computerWith, makeDrive } from './drive.js';
import { liveBoard } from './live-board.js';
import { background, eventually, listeningBoard, ptyTo } from './processes.js';

const usbPort = (path: string) => ({ path, vendorId: '2e8a', productId: '000a', serialNumber: 'PANELCTL01' });

/** Runs a Node program on a terminal of its own, as a user at a keyboard would. */
const onTerminal = (...args: string[]) =>
  background('socat', [
    '-',
    `exec:${[process.execPath, ...args].join(' ').replaceAll(':', '\\:')},pty,setsid,ctty,stderr`,
  ]);

const stty = (path: string, setting: string) => String(execFileSync('stty', ['-F', path, setting]));

async function silentPort() {
  const silent = createServer((socket) => socket.resume());
  await new Promise<void>((resolve) => silent.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void silent.close());
  const path = join(scratchFolder(), 'tty');
  await ptyTo((silent.address() as AddressInfo).port, path);
  return path;
}

async function converse(terminal: ReturnType<typeof background>) {
  terminal.type('brightnesz\x7fs 35\r');
  await terminal.shows(/35\r+\n[^]*ok\r/);
  terminal.type('status\r');
  await terminal.shows(/brightness: 35 [^]*last reset: power-on\r+\nok/);
}

test('picocom on a pty holds a conversation with the image', async () => {
  const { port } = await listeningBoard('--target', 'rp2040');
  const path = join(scratchFolder(), 'tty');
  await ptyTo(port, path);
  const picocom = background('picocom', ['--baud', '115200', '--noreset', path]);
  await picocom.shows('Terminal ready');
  await converse(picocom);
});

test("EspruinoTools' terminal holds a conversation on --listen", async () => {
  const { url } = await listeningBoard();
  const espruino = packagePath('node_modules', 'espruino', 'bin', 'espruino-cli.js');
  const terminal = onTerminal(espruino, '--no-ble', '--config', 'ENV_ON_CONNECT=false', '-p', url);
  await terminal.shows('Connected');
  await converse(terminal);
});

test('console --sim lights the panel in real time, at a keyboard', async () => {
  const terminal = onTerminal(PANELCTL, 'console', '--sim');
  await terminal.shows('Ctrl-D leaves');
  await converse(terminal);
  await vi.waitFor(
    () => {
      terminal.type('status\r');
      expect(terminal.output).toContain('state: lit');
    },
    { timeout: 60_000, interval: 200 },
  );
  terminal.type('\x04');
  expect(await terminal.exited).toBe(0);
});

test('console --port reconnects when its port comes back', async () => {
  const { port } = await liveBoard();
  const path = join(scratchFolder(), 'tty');
  const cable = await ptyTo(port, path);
  const terminal = onTerminal(PANELCTL, 'console', '--port', path);
  await terminal.shows(/Connected to .*: panelctl [^]*leaves/);
  await cable.stop();
  await terminal.shows('the board is gone');
  await ptyTo(port, path);
  await terminal.shows('[reconnected]');
  await converse(terminal);
});

test('a port that goes between two reads is known to have gone', async () => {
  const path = join(scratchFolder(), 'tty');
  const cable = background('socat', [`pty,link=${path},raw,echo=0`, '-']);
  await eventually(() => expect(existsSync(path)).toBe(true));
  const port = await openPort(path, { baudRate: 115200 });
  await cable.stop();
  const lost = vi.fn();
  onTestFinished(channelOf(port, { data() {}, lost }).close);
  await eventually(() => expect(lost).toHaveBeenCalled());
});

test('a board is found by its USB id, and followed to a new name', async () => {
  const { port } = await liveBoard();
  const paths = ['first', 'second'].map((name) => join(scratchFolder(), name));
  const cable = await ptyTo(port, paths[0]);
  const states: boolean[] = [];
  const listPorts = async () => paths.filter(existsSync).map(usbPort);
  const board = await connect({ listPorts, onOnline: (online) => states.push(online) });
  onTestFinished(() => board.close());
  await expect(connect({ listPorts })).rejects.toThrow('another program is using it');
  await cable.stop();
  await ptyTo(port, paths[1]);
  await eventually(() => expect(states).toEqual([false, true]));
  expect(await board.command('version')).toEqual([board.version]);
});

test('flash falls back on the 1200-baud touch when the program does not answer', async () => {
  const [path, drive] = [await silentPort(), makeDrive(scratchFolder())];
  const touched = () => stty(path, 'speed') === '1200\n';
  const computer = computerWith({
    listPorts: async () => [usbPort(path)],
    mountPoints: () => (touched() ? [drive] : []),
  });
  await flashRp2040(Buffer.from('an image'), {}, computer);
  expect(existsSync(join(drive, 'panelctl.uf2'))).toBe(true);
});

/** As serialport lists a composite device on Windows. */
const hidden = (path: string, n: number) => ({
  path,
  vendorId: '2E8A',
  productId: '000A',
  serialNumber: `6&FED21C${n}&0&0000`,
});

test('on Windows, a board with the image of 0.1.0 is told from another RP2040 program, and flashed', async () => {
  const board = await liveBoard();
  const [path, drive] = [join(scratchFolder(), 'tty'), makeDrive(scratchFolder())];
  await ptyTo(board.port, path);
  const ports = [await silentPort(), path].map(hidden);
  const mountPoints = () => (board.printed.includes('bootloader\r\nok') ? [drive] : []);

  const connection = await connect({ listPorts: async () => ports });
  expect(connection.port).toBe(path);
  await expect(connect({ listPorts: async () => [ports[1]] })).rejects.toThrow('another program is using it');
  await connection.close();
  await expect(connect({ listPorts: async () => [ports[1], usbPort(ports[0].path)] })).rejects.toThrow(
    'more than one board',
  );
  const computer = computerWith({ listPorts: async () => [ports[1]], mountPoints, mountMs: 5000 });
  await flashRp2040(Buffer.from('an image'), {}, computer);
  expect(existsSync(join(drive, 'panelctl.uf2'))).toBe(true);
});

test('on Windows, flash does not send another RP2040 program to its bootloader', async () => {
  const path = await silentPort();
  const computer = computerWith({ listPorts: async () => [hidden(path, 0)] });
  await expect(flashRp2040(Buffer.from('an image'), {}, computer)).rejects.toThrow('no board was found');
  expect(stty(path, 'speed')).toBe('115200\n');
});

test('a port whose DTR may be wired to a reset is not hung up on closing', async () => {
  const path = await silentPort();
  for (const hupcl of [true, false]) {
    await (await openSerial(path, { baudRate: 115200, hupcl }, { data() {}, lost() {} })).close();
    expect(stty(path, '-a').split(/\s/)).toContain(hupcl ? 'hupcl' : '-hupcl');
  }
});

test('drives that never answer do not hold up the search', async () => {
  // Nobody writes to these pipes, so a read blocks as on a stale share. There are more than Node has threads.
  const stale = Array.from({ length: 6 }, scratchFolder);
  execFileSync(
    'mkfifo',
    stale.map((folder) => join(folder, 'INFO_UF2.TXT')),
  );
  const drive = makeDrive(scratchFolder());
  await flashRp2040(Buffer.from('an image'), {}, computerWith({ mountPoints: () => [...stale, drive] }));
  expect(existsSync(join(drive, 'panelctl.uf2'))).toBe(true);
});

test('flash --drive copies what build writes', () => {
  const drive = makeDrive(scratchFolder());
  const built = join(scratchFolder(), 'built.uf2');
  const options = ['--panel', 'B156HAN04.5', '--reset-settings'];
  expect(panelctl(['build', ...options, '-o', built]).status).toBe(0);
  expect(panelctl(['flash', ...options, '--drive', drive]).status).toBe(0);
  expect(readFileSync(join(drive, 'panelctl.uf2')).equals(readFileSync(built))).toBe(true);
});
