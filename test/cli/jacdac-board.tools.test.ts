import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../cli/connection/index.js';
import { encodeFrame, FrameDecoder } from '../../cli/connection/jacdac-framing.js';
import { flashEsp32c3 } from '../../cli/flash/esp32c3/index.js';
import { listen } from '../../cli/console/listen.js';
import { runLive } from '../../cli/console/live-bench.js';
import { loadBoard, loadPanel } from '../../lib/catalogue/index.js';
import { Bench } from '../../host-sim/sim/bench.js';
import type { StockTarget } from '../../host-sim/targets/stock/target.js';
import { scratchFolder } from '../support/cli.js';
import { eventually, ptyTo } from './processes.js';

/** The modelled ESP32 board, with its Jacdac frames on a serial port. */
async function stockBoardOnPty() {
  const bench = await Bench.create({ panel: loadPanel('G156HAN03.0'), board: loadBoard('esp32-devkitc') });
  const target = bench.target as StockTarget;
  // The model's own terminal would answer the board too.
  vi.spyOn(target['client'], 'receive').mockImplementation(() => {});
  const decoder = new FrameDecoder((frame) => target.sendFrame(frame));
  const server = await listen(
    {
      write: (bytes) => decoder.push(bytes),
      onData: (listener) => void (target.onFrame = (frame) => listener(encodeFrame(frame))),
      close: async () => {},
    },
    0,
  );
  const running = runLive(bench);
  onTestFinished(() => (server.close(), running.close()));
  const path = join(scratchFolder(), 'tty');
  await ptyTo(new URL(server.url).port, path);
  return { path, bench };
}

test.each([
  ['found by its USB id', (path: string) => ({ listPorts: async () => [{ path, vendorId: '10C4' }] })],
  ['on a port that says nothing of itself', (port: string) => ({ port, listPorts: async () => [] })],
])('a board %s is found to speak Jacdac', async (_, options) => {
  const board = await connect(options((await stockBoardOnPty()).path));
  onTestFinished(() => board.close());
  expect(board.version).toMatch(/on esp32-devkitc$/);
  expect(await board.command('status')).toContain('panel: G156HAN03.0');
});

test("behind the native image's USB id it is found too, and is powered down before BOOT is asked for", async () => {
  const { path, bench } = await stockBoardOnPty();
  const listPorts = async () => [{ path, vendorId: '303a', productId: '1001' }];
  const board = await connect({ listPorts });
  expect(await board.command('status')).toContain('panel: G156HAN03.0');
  await board.close();
  await eventually(() => expect(bench.world.level('BL_ENABLE')).toBe(true));
  vi.spyOn(console, 'error').mockImplementation(() => {});
  await expect(flashEsp32c3(Buffer.of(0xe9), {}, { listPorts, restartMs: 0 })).rejects.toThrow(
    /stock runtime.*Hold BOOT/,
  );
  expect(bench.world.volts('LCD_VCC')).toBeLessThan(0.33);
});
