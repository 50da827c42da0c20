// A bench round the emulated chip, for the firmware or for a probe program in its place.
import { compileProgram, firmwareBytecode } from '../../../lib/build/bytecode.js';
import { buildImage as buildEsp32c3Image } from '../../../lib/build/esp32c3/image.js';
import type { NativeImage } from '../../../lib/build/native/image-type.js';
import { buildImage } from '../../../lib/build/rp2040/image.js';
import { loadBoard, loadPanel } from '../../../lib/catalogue/index.js';
import { Bench } from '../../../host-sim/sim/bench.js';
import { parseEvent } from '../../../host-sim/sim/events.js';
import { Words } from '../../../host-sim/sim/words.js';
import { createEsp32c3Target, type Esp32c3Target } from '../../../host-sim/targets/esp32c3/target.js';
import { createRp2040Target, type Rp2040Target } from '../../../host-sim/targets/rp2040/target.js';
import { Recording } from '../../../lib/trace/recording.js';

export interface Setup {
  slowdown: number;
  /** `pico` by default. */
  board?: string;
}

export interface RigOptions extends Setup {
  panel?: string;
  store?: Uint8Array;
  /** Files of a program whose entry is firmware/probe.ts. */
  probe?: Record<string, string>;
}

const PATIENCE_MS = 20_000;

export class Rig {
  /** Everything that the console has printed, and when the last of it came. */
  text = '';
  textMs = 0;

  private constructor(
    readonly bench: Bench,
    readonly recording: Recording,
    readonly image: NativeImage,
    /** The fastest DDC that the chip serves. */
    readonly topKHz: number,
  ) {
    bench.onText = (text) => {
      this.text += text;
      this.textMs = this.nowMs;
    };
  }

  static async create({
    slowdown,
    panel = 'G156HAN03.0',
    board: boardId = 'pico',
    store,
    probe,
  }: RigOptions): Promise<Rig> {
    const board = loadBoard(boardId);
    const recording = new Recording();
    const bytecode = await (probe
      ? compileProgram({ entry: 'firmware/probe.ts', files: probe })
      : firmwareBytecode());
    let image!: NativeImage;
    const bench = await Bench.create({
      panel: loadPanel(panel),
      board,
      store,
      sinks: [recording],
      async target(wiring, profile) {
        const parts = { board, profile, bytecode };
        if (board.chip === 'esp32c3')
          return createEsp32c3Target(wiring, {
            board,
            slowdown,
            image: (image = await buildEsp32c3Image(parts)),
          });
        return createRp2040Target(wiring, { board, slowdown, image: (image = await buildImage(parts)) });
      },
    });
    return new Rig(bench, recording, image, board.chip === 'esp32c3' ? 100 : 400);
  }

  get target(): Rp2040Target {
    return this.bench.target as Rp2040Target;
  }

  get esp32c3(): Esp32c3Target['chip'] {
    return (this.bench.target as Esp32c3Target).chip;
  }

  get nowMs(): number {
    return this.bench.clock.nowNs / 1e6;
  }

  /** An event as a scenario file has it. */
  do(event: string): void {
    parseEvent(new Words(event))(this.bench);
  }

  until(done: () => boolean, stepMs = 1): void {
    const startMs = this.nowMs;
    while (!done()) {
      if (this.nowMs > startMs + PATIENCE_MS) throw new Error(`still waiting for ${done.toString()}`);
      this.bench.runFor(stepMs);
    }
  }

  untilLit(): void {
    this.until(() => this.bench.world.level('BL_ENABLE'));
  }

  untilQuiet(): void {
    const startMs = this.nowMs;
    this.until(() => this.nowMs > Math.max(startMs, this.textMs) + 300);
  }

  /** Gives the ms from typing the line to the end of its reply. */
  command(line: string): number {
    const startMs = this.nowMs;
    this.text = '';
    this.bench.typeLine(line);
    this.until(() => /^(ok|error: .*)\r\n/m.test(this.text));
    if (!this.text.endsWith('ok\r\n')) throw new Error(`"${line}" gave ${this.text}`);
    return this.textMs - startMs;
  }

  /** One transfer on the DDC wires, to its end. Gives what it read. */
  transfer(messages: string): string {
    this.do(`i2c ${messages}`);
    this.until(() => !this.bench.world.i2c.isBusy(), 0.005);
    return this.bench.i2cResults.at(-1)?.read ?? '';
  }
}

/** `count` offsets that fill `spanMs` evenly in any order, by the golden ratio, and so lock on to no period. */
export function phasesMs(count: number, spanMs: number): number[] {
  return Array.from({ length: count }, (_, index) => ((index * 0.6180339887) % 1) * spanMs);
}
