import { firmwareBytecode } from '../../../../lib/build/bytecode.js';
import { buildImage as buildEsp32c3Image } from '../../../../lib/build/esp32c3/image.js';
import { buildImage } from '../../../../lib/build/rp2040/image.js';
import { loadBoard, loadPanel } from '../../../../lib/catalogue/index.js';
import { Bench, type BenchOptions } from '../../../../host-sim/sim/bench.js';
import { parseTransfer } from '../../../../host-sim/sim/i2c-syntax.js';
import { Words } from '../../../../host-sim/sim/words.js';
import { createEsp32c3Target, type Esp32c3Options } from '../../../../host-sim/targets/esp32c3/target.js';
import {
  createRp2040Target,
  type Rp2040Options,
  type Rp2040Target,
} from '../../../../host-sim/targets/rp2040/target.js';

export const panel = loadPanel('G156HAN03.0');
export const hex = (bytes: Iterable<number>) => Buffer.from([...bytes]).toString('hex');

/** The panel's base block, then extensions of seeded noise, so that no two places look alike. */
export function edidOf(blocks: number, seed = 1) {
  const edid = new Uint8Array(blocks * 128).map(() => (seed = (seed * 48271) % 0x7fffffff) >> 8);
  edid.set(panel.edid.subarray(0, 126));
  edid[126] = blocks - 1;
  for (let end = 127; end < edid.length; end += 128) {
    edid[end] = -edid.subarray(end - 127, end).reduce((sum, byte) => sum + byte);
  }
  return edid;
}

export type Options = Partial<BenchOptions> &
  Pick<Rp2040Options, 'console' | 'revision'> &
  Pick<Esp32c3Options, 'specimen'> & { chip?: 'rp2040' | 'esp32c3' };

/** The real image on an emulated chip, not yet powered. `target: 'vm'` gives its twin. */
export async function unpoweredBoard(
  options: Options = {},
  board = options.board ?? loadBoard(options.chip === 'esp32c3' ? 'esp32c3' : 'pico'),
) {
  const bench = await Bench.create({
    panel,
    board,
    async target(wiring, profile) {
      const parts = { board, profile, bytecode: await firmwareBytecode() };
      if (board.chip === 'esp32c3')
        return createEsp32c3Target(wiring, { ...options, board, image: await buildEsp32c3Image(parts) });
      return createRp2040Target(wiring, { ...options, board, image: await buildImage(parts) });
    },
    ...options,
  });
  const terminal = { text: '' };
  bench.onText = (text) => (terminal.text += text);

  function until(done: () => unknown, limitMs = 3000, stepMs = 0.5) {
    const endNs = bench.clock.nowNs + limitMs * 1e6;
    while (!done()) {
      if (bench.clock.nowNs > endNs) throw new Error(`still waiting for ${done}; printed: ${terminal.text}`);
      bench.runFor(stepMs);
    }
  }

  /** Gives all that was printed since the last call, once it ends in a reply. */
  function reply() {
    until(() => /^(ok|error: .*)\r\n$(?![^])/m.test(terminal.text));
    const lines = terminal.text.split('\r\n').slice(0, -1);
    terminal.text = '';
    return lines;
  }

  const start = (transfer: string, abandonAfterClocks?: number) =>
    bench.world.i2c.transfer(parseTransfer(new Words(transfer)), abandonAfterClocks);
  const settle = () => until(() => !bench.world.i2c.isBusy(), 20_000, 0.05);

  return {
    bench,
    world: bench.world,
    target: bench.target as Rp2040Target,
    terminal,
    until,
    reply,
    ask(line: string) {
      bench.typeLine(line);
      return reply();
    },
    start,
    settle,
    /** Runs transfers back to back, and gives their results. */
    i2c(...transfers: string[]) {
      const results = transfers.map((transfer) => start(transfer));
      settle();
      return results;
    },
  };
}

export type Board = Awaited<ReturnType<typeof unpoweredBoard>>;

export async function runningBoard(options: Options = {}) {
  const board = await unpoweredBoard(options);
  board.until(() => board.world.level('SOURCE_HPD'));
  board.ask('version');
  return board;
}

const c3 = loadBoard('esp32c3');

/** Each chip with the fastest bus that it promises, as slow a CPU as that must work with, and when it first answers. */
export const DDC_CHIPS = [
  { name: 'RP2040', board: loadBoard('pico'), topKHz: 400, slowdown: 8, readyMs: 100 },
  // With no strapping pins to guard, the source stays on the wires while SOURCE_HPD is low.
  { name: 'ESP32-C3', board: { ...c3, chipPins: undefined }, topKHz: 100, slowdown: 2, readyMs: 110 },
];

/** How Linux reads one block. */
export const blockRead = (block: number) =>
  `${block >= 2 ? `w1@0x30 ${block >> 1} ` : ''}w1@0x50 ${(block % 2) * 128} r128`;

/** The bytes of all the transfers, which must all have been acknowledged. */
export const readBytes = (results: { acked: boolean; read: string }[]) =>
  results.map(({ acked, read }) => (acked ? read : '(NAK)')).join('');
