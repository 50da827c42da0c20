import { setTimeout as delay } from 'node:timers/promises';
import { ConsoleClient } from '../../host-sim/targets/stock/console-client.js';
import { enablePacketsFrame, encodeFrame, FrameDecoder } from './jacdac-framing.js';
import type { ByteLink } from './link.js';

export const JACDAC_BAUD = 1_500_000;

const POLL_MS = 25;
/** A board announces itself every 500 ms, so a longer silence means that it has been reset. */
const SILENCE_MS = 700;
const DRAIN_MS = 1000;

async function waitUntil(isDone: () => boolean, timeoutMs: number): Promise<void> {
  const endMs = performance.now() + timeoutMs;
  while (!isDone() && performance.now() < endMs) await delay(POLL_MS);
}

/**
 * The console of a board on the stock runtime, as text both ways. If no such board answers in time this
 * gives undefined, and leaves `link` open.
 */
export async function openJacdacConsole(
  link: ByteLink,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<ByteLink | undefined> {
  const listeners: ((bytes: Uint8Array) => void)[] = [];
  const enablePackets = encodeFrame(enablePacketsFrame());
  const client = new ConsoleClient(
    () => performance.now(),
    // A board that has just been reset would take the line, and pass its reply to nobody.
    (frame) => link.write(Buffer.concat([enablePackets, encodeFrame(frame)])),
    (bytes) => listeners.forEach((listener) => listener(bytes)),
  );
  let heardMs = -Infinity;
  const decoder = new FrameDecoder((frame) => {
    heardMs = performance.now();
    client.receive(frame);
  });
  link.onData((bytes) => decoder.push(bytes));

  const poll = (): void => {
    if (performance.now() - heardMs > SILENCE_MS) {
      heardMs = performance.now();
      link.write(enablePackets);
    }
    client.poll();
  };
  const timer = setInterval(poll, POLL_MS);
  poll();
  await waitUntil(() => client.address !== undefined || signal?.aborted === true, timeoutMs);
  if (!client.address) return void clearInterval(timer);
  return {
    write: (bytes) => client.type(bytes),
    onData: (listener) => void listeners.push(listener),
    close: async () => {
      await waitUntil(() => client.isIdle(), DRAIN_MS);
      clearInterval(timer);
      await link.close();
    },
  };
}
