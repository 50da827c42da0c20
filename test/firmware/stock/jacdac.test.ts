import { EventEmitter } from 'node:events';
import { createNodeWebSerialTransport, JDBus, Packet, REPORT_RECEIVE } from 'jacdac-ts';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Conversation } from '../../../cli/connection/conversation.js';
import { isStockVendor } from '../../../cli/connection/discovery.js';
import { encodeFrame, FrameDecoder } from '../../../cli/connection/jacdac-framing.js';
import { openJacdacConsole } from '../../../cli/connection/jacdac.js';
import { ConsoleService } from '../../../firmware/stock/constants.js';
import { frameOf } from '../../../host-sim/targets/stock/frames.js';
import { ownViolations } from '../../support/sim.js';
import { liveBoard } from './live-board.js';
import { stockBench } from './support.js';

const PATIENCE = { timeout: 60_000, interval: 20 };

async function converse(board: Awaited<ReturnType<typeof liveBoard>>) {
  return new Conversation((await openJacdacConsole(board, PATIENCE.timeout))!, PATIENCE.timeout);
}

test("jacdac-ts's own bus and serial transport find the service, and hold a conversation", async () => {
  const board = await liveBoard();
  class Port extends EventEmitter {
    static list = async () => [{ path: 'model', serialNumber: 'JD0' }];
    constructor(_settings: unknown, opened: () => void) {
      super();
      board.onData((bytes) => this.emit('data', bytes));
      setImmediate(opened);
    }
    write(bytes: Uint8Array, _encoding: unknown, written: () => void) {
      board.write(bytes);
      written();
    }
  }
  vi.spyOn(console, 'debug').mockImplementation(() => {});
  const bus = new JDBus([createNodeWebSerialTransport(Port)], { client: false, disableRoleManager: true });
  onTestFinished(() => bus.dispose());
  await bus.connect();
  const find = () => bus.services({ serviceClass: ConsoleService.Class });
  await vi.waitFor(() => expect(find()).toHaveLength(1), PATIENCE);

  const [service] = find();
  let text = '';
  service.on(REPORT_RECEIVE, ({ serviceCommand, data }: Packet) => {
    if (serviceCommand === ConsoleService.Output) text += Buffer.from(data.subarray(2)).toString();
  });
  await service.sendPacketAsync(Packet.from(ConsoleService.Input, Buffer.from('\x07status\r')));
  await vi.waitFor(() => expect(text).toMatch(/^status\r\nstate: lit[^]*\r\nok\r\n$/), PATIENCE);
});

test('the link carries long lines and replies, outlives a reboot, and serves a second host', async () => {
  const board = await liveBoard();
  const first = await converse(board);
  expect((await first.command('help')).join('\n').length).toBeGreaterThan(4 * ConsoleService.TextBytes);
  expect(await first.command(`brightness${' '.repeat(240)}35`)).toEqual([]);
  const { runtime } = board.target;
  await first.command('reboot');
  await vi.waitFor(() => expect(board.target.runtime).not.toBe(runtime), PATIENCE);
  expect(await first.command('status')).toContain('last reset: reboot');
  await first.close();
  expect(board.closed).toBe(true);

  const second = await converse(board);
  expect((await second.command('version'))[0]).toMatch(/on esp32-devkitc/);
  await second.close();
});

test('a lost acknowledgement does not run a line twice, and lost output is pointed out', async () => {
  const board = await liveBoard();
  const link = (await openJacdacConsole(board, PATIENCE.timeout))!;
  let text = '';
  link.onData((bytes) => (text += Buffer.from(bytes)));
  link.write(Buffer.from('version\r'));
  await vi.waitFor(() => expect(text).toMatch(/ok\r\n$/), PATIENCE);

  // Every Output is damaged until the board has answered, so the host has to send the line again.
  text = '';
  let answers = 0;
  board.line = (bytes) => {
    const damaged = answers === 0;
    if (Buffer.from(bytes).includes('ok\r\n')) answers++;
    return damaged ? bytes.with(6, bytes[6] ^ 1) : bytes;
  };
  link.write(Buffer.from('brightness 20\r'));
  await vi.waitFor(() => expect(text).toContain('some output was lost'), PATIENCE);
  link.write(Buffer.from('version\r'));
  await vi.waitFor(() => expect(text).toMatch(/panelctl[^]*ok\r\n$/), PATIENCE);
  expect(answers).toBe(2);
  await link.close();
});

test('a port with something else on it gives no console, and stays open', async () => {
  const close = vi.fn();
  const onData = (listener: (bytes: Uint8Array) => void) =>
    listener(Buffer.from('\xfe\xfc ok \xfe\xfd', 'latin1'));
  expect(await openJacdacConsole({ write: () => {}, onData, close }, 60)).toBeUndefined();
  expect(close).not.toHaveBeenCalled();
  expect(['303A', '10c4', '2e8a', undefined].map(isStockVendor)).toEqual([true, true, false, false]);
});

test('frames survive quoting, splitting and noise between them', () => {
  const frame = frameOf('report', { device: 'fefefcfdf8fefefe', service: 1 }, 0x81, Buffer.alloc(236, 0xfe));
  const frames: Uint8Array[] = [];
  const decoder = new FrameDecoder((found) => frames.push(found));
  const whole = encodeFrame(frame);
  const endless = [0xfe, 0xfc, ...Buffer.alloc(1000)];
  for (const byte of [...whole.subarray(0, 40), ...whole, ...endless, ...whole])
    decoder.push(Uint8Array.of(byte));
  expect(frames).toEqual([Uint8Array.from(frame), Uint8Array.from(frame)]);
});

test('a flood of text loses nothing, and delays no edge past a limit', async () => {
  const { bench, until } = await stockBench();
  bench.type(Buffer.from(`${'help\r'.repeat(10)}off\r${'help\r'.repeat(10)}`));
  let replies = 0;
  let text = '';
  bench.onText = (printed) => (replies = (text += printed).split('\r\nok\r\n').length - 1);
  until(() => replies === 21);
  expect(new Set(text.split('ok\r\n').filter((reply) => reply.startsWith('help'))).size).toBe(1);
  expect(ownViolations(bench.finish())).toEqual([]);
});
