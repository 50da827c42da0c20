import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { namedPort } from '../../../cli/connection/discovery.js';
import { connect } from '../../../cli/connection/index.js';
import { enablePacketsFrame, encodeFrame } from '../../../cli/connection/jacdac-framing.js';
import { openPort, PortBusyError } from '../../../cli/connection/serial.js';
import { scratchFolder } from '../../support/cli.js';
import { liveBoard } from '../live-board.js';
import { eventually } from '../processes.js';
import { chipWith, silence } from './chip-model.js';
import { plugIn, SYSTEMS } from './computer-model.js';

const FRAME_MARK = '\xfe';

describe.each(Object.entries(SYSTEMS))('on %s', (_, system) => {
  test('opening, a refused opening, a replug, closing and dying neither reset the chip nor arm it', async () => {
    const chip = chipWith();
    const { sockets, listPorts } = plugIn([chip], system);
    const states: boolean[] = [];
    const board = await connect({ listPorts, onOnline: (online) => states.push(online) });
    await expect(connect({ listPorts })).rejects.toThrow(PortBusyError);
    expect(chip.isArmed).toBe(false);
    sockets[0].unplug();
    sockets[0].plug();
    await eventually(() => expect(states).toEqual([false, true]));
    expect(await board.command('version')).toEqual([board.version]);
    await board.close();
    expect(chip.isArmed).toBe(false);

    // Under the other spelling of its name.
    const named = await connect({
      listPorts,
      port: sockets[0].path!.replace('/tty.', '/cu.').replace('COM', 'com'),
    });
    expect(chip.isArmed).toBe(false);
    const closed = (sockets[0].kill!(), named.close());
    expect([chip.lineResets, chip.isArmed]).toEqual([0, false]);
    expect(chip.wasArmed).toBe(system.platform === 'darwin');
    await closed;
  });
});

test('in the models, a terminal that raises both lines resets the chip at closing, except on Linux', async () => {
  const resets = [];
  for (const system of Object.values(SYSTEMS)) {
    const chip = chipWith();
    const port = await openPort(plugIn([chip], system).sockets[0].path!, { baudRate: 115200 });
    await new Promise((resolve) => port.set({ dtr: true, rts: true }, resolve));
    await new Promise((resolve) => port.close(resolve));
    resets.push(chip.lineResets > 0);
  }
  expect(resets).toEqual([false, true, true]);
});

test('a link to a port is known as that port', () => {
  const folder = join(scratchFolder(), 'dev');
  mkdirSync(folder);
  const [path, link] = ['ttyACM0', 'usb-Espressif-if00'].map((name) => join(folder, name));
  writeFileSync(path, '');
  symlinkSync(path, link);
  expect(namedPort(link, [{ path, vendorId: '303a' }])).toEqual({ path: link, vendorId: '303a' });
});

test.each(['brightness: 4', 'version\r\n', 'version\r\nerror: x\r\n', '\xc0\x01\x09', 'ok\r\n'])(
  'a stale packet %j does not pass for an answer',
  async (stale) => {
    const chip = chipWith();
    chip.stale = Buffer.from(stale, 'latin1');
    const board = await connect(plugIn([chip]));
    expect(await board.command('version')).toEqual(['panelctl 0.1.0 on esp32c3']);
    await board.close();
  },
);

test('the firmware runs nothing of the Jacdac probe, which it gets only when it is slow to answer', async () => {
  const { link } = await liveBoard();
  let [awake, printed] = [Promise.resolve(), ''];
  const chip = chipWith({ program: () => ({ write: (bytes) => void awake.then(() => link.write(bytes)) }) });
  link.onData((bytes) => (chip.send(bytes), (printed += Buffer.from(bytes))));
  const computer = plugIn([chip]);
  awake = eventually(() => void expect(chip.heard).toContain(FRAME_MARK));
  await (await connect(computer)).close();
  // A terminal that comes next finds an empty line.
  link.write(Buffer.from('brightness\r'));
  await eventually(() => expect(printed).toMatch(/brightness: \d+/));
  expect(printed).not.toContain('error');
  expect([...encodeFrame(enablePacketsFrame())].filter((byte) => [3, 10, 13].includes(byte))).toEqual([]);
});

test('a prompt board is spoken to in text alone, with no time-out', async () => {
  const chip = chipWith();
  await (await connect(plugIn([chip]))).close();
  expect(chip.heard).toBe('\x15\x15version\r');
});

test('other gadgets get no Ctrl-C, are asked once, and do not hold the board up', async () => {
  const chips = [silence, silence, silence, undefined].map((program) => chipWith(program && { program }));
  const computer = plugIn(chips);
  computer.sockets[1].isBusy = true;
  computer.sockets[2].blocksClosing = true;
  const board = await connect(computer);
  onTestFinished(() => board.close());
  expect(board.port).toBe(computer.sockets[3].path);
  await eventually(() => expect(computer.sockets[0].kill).toBeUndefined());
  expect(chips[0].heard).toBe('\x15\x15version\r');
});

test('two boards need --port, and both are let go', async () => {
  const computer = plugIn([chipWith(), chipWith()]);
  await expect(connect(computer)).rejects.toThrow(/more than one board \(.*ACM0, .*ACM1\)/);
  expect(computer.sockets.map(({ kill }) => kill)).toEqual([undefined, undefined]);
});
