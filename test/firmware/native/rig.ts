import { readFileSync } from 'node:fs';
import {
  Call,
  type EventKind,
  type Level,
  Limit,
  List,
  Op,
  type Signal,
  Step,
} from '../../../firmware/board/protocol.js';
import { compileProgram, type Program } from '../../../lib/build/bytecode.js';
import { buildImage as buildEsp32c3Image } from '../../../lib/build/esp32c3/image.js';
import type { NativeImage } from '../../../lib/build/native/image-type.js';
import type { Profile } from '../../../lib/build/profile-type.js';
import { buildImage } from '../../../lib/build/rp2040/image.js';
import { loadBoard } from '../../../lib/catalogue/index.js';
import type { BoardSpec, InputPin, OutputPin } from '../../../lib/catalogue/types.js';
import { AdcModel } from '../../../host-sim/models/adc.js';
import { AuxWire } from '../../../host-sim/models/aux-wire.js';
import { Clock } from '../../../host-sim/models/clock.js';
import { StoreFlash } from '../../../host-sim/models/flash.js';
import type { Target, Wiring } from '../../../host-sim/models/target.js';
import { createEsp32c3Target } from '../../../host-sim/targets/esp32c3/target.js';
import { ROM_LINE } from '../../../host-sim/targets/esp32c3/rom-log.js';
import { createRp2040Target, type Rp2040Target } from '../../../host-sim/targets/rp2040/target.js';
import { createStockTarget } from '../../../host-sim/targets/stock/target.js';
import { VmTarget } from '../../../host-sim/targets/vm/target.js';

const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}.devs.txt`, import.meta.url), 'utf8');

const RAW_RELAY: Program = {
  entry: 'firmware/relay.ts',
  files: { 'firmware/relay.ts': fixture('relay'), 'firmware/language.ts': fixture('language') },
};

interface Parts {
  board: BoardSpec;
  profile: Profile;
  program: Program;
  slowdown?: number;
}
/** Builds a program, and puts it on one kind of board. */
export type Starter = (wiring: Wiring, parts: Parts) => Promise<{ target: Target; image?: NativeImage }>;

export const onVm: Starter = async (wiring, { board, profile, program }) => ({
  target: new VmTarget(wiring, { board, profile, bytecode: await compileProgram(program) }),
});
export const onRp2040: Starter = async (wiring, { board, profile, program, slowdown }) => {
  const image = await buildImage({ board, profile, bytecode: await compileProgram(program) });
  return { target: createRp2040Target(wiring, { board, image, slowdown, console: 'uart' }), image };
};
export const onEsp32c3: Starter = async (wiring, { board, profile, program, slowdown }) => {
  const image = await buildEsp32c3Image({ board, profile, bytecode: await compileProgram(program) });
  return { target: createEsp32c3Target(wiring, { board, image, slowdown }), image };
};
export const onStock: Starter = async (wiring, { program, ...parts }) => ({
  target: await createStockTarget(wiring, { ...parts, files: program.files }),
});

const STARTERS = { vm: onVm, rp2040: onRp2040, esp32c3: onEsp32c3 };

const { DDC_SDA, ...c3Pins } = loadBoard('esp32c3').pins;
delete c3Pins.DDC_SCL;
/** The scripts show their steps on SELF_TEST, for which this chip must give up DDC. */
export const C3_WITH_SELF_TEST = { ...loadBoard('esp32c3'), pins: { ...c3Pins, SELF_TEST: DDC_SDA } };

export const u32 = (...values: number[]) => [...new Uint8Array(Uint32Array.from(values).buffer)];
const u16 = (...values: number[]) => [...new Uint8Array(Uint16Array.from(values).buffer)];

// The lines of a script for fixtures/relay.devs.txt.
export type Line = number[];
const line = (kind: number, body: number[] = []): Line => [kind, ...u16(body.length), ...body];
export const call = (code: number, a = 0, b = 0, payload: number[] = []) =>
  line(0, [code, a, b, 0, ...payload]);
/** Prints the call's result. */
export const ask = (code: number, a = 0, b = 0, payload: number[] = []) =>
  line(1, [code, a, b, 0, ...payload]);
export const sendBytes = (bytes: number[]) => line(0, bytes);
/** Prints the events that come meanwhile. */
export const pass = (ms: number) => line(2, u32(ms));
export const exerciseLanguage = line(3);
export const keepBuffer = (bytes: number) => line(4, u32(bytes));
export const dropBuffers = line(5);
export const recurseForever = line(6);
export const callForever = line(7);
// These two are for conformance/fixtures/program.devs.txt.
export const throwError = line(8);
export const fallSilent = line(9);

export const load = (list: number, ...steps: number[][]) => call(Call.Load, list, 0, steps.flat());
export const pwm = (hz: number, duties: number[], stepUs = 10_000) =>
  call(Call.Pwm, 0, 0, [...u32(Math.round(1e9 / hz), stepUs), ...u16(...duties)]);

export function step(
  op: Op,
  signal = 0,
  level = 0,
  more: { list?: number; tag?: number; holdUs?: number; timeoutUs?: number } = {},
) {
  const { list = List.None, tag = 0, holdUs = 0, timeoutUs = Limit.ForeverUs } = more;
  return [
    op,
    signal,
    level,
    list,
    tag,
    ...Array(Step.HoldUs - Step.Tag - 1).fill(0),
    ...u32(holdUs, timeoutUs),
  ];
}
export const set = (signal: Signal, level: Level) => step(Op.Set, signal, level);
export const hold = (signal: Signal, level: Level, holdUs: number) =>
  step(Op.Wait, signal, level, { holdUs });

export const note = (tag: number) => step(Op.Note, 0, 0, { tag });

/** Printed lines, without the times of their events. */
export const kinds = (lines: string[]) => lines.map((line) => line.split(' ').slice(0, 4).join(' '));
export const event = (kind: EventKind, a: number, b = 0) => `event ${kind} ${a} ${b}`;

export interface RelayOptions {
  afterRestart?: Line[];
  target?: keyof typeof STARTERS;
  /** In place of `target`. */
  start?: Starter;
  program?: Program;
  slowdown?: number;
  board?: BoardSpec;
  uptimeMs?: number;
}

/** A started board with nothing behind it, whose program plays a script. */
export async function relay(script: Line[], options: RelayOptions = {}) {
  const { afterRestart = [], slowdown, uptimeMs = 0, target: name = 'rp2040' } = options;
  const { board = name === 'esp32c3' ? C3_WITH_SELF_TEST : loadBoard('pico') } = options;
  const clock = new Clock();
  const edges: { pin: OutputPin; active: boolean; atNs: number }[] = [];
  const levels: Record<string, boolean> = { DDC_SCL: true, DDC_SDA: true };
  const volts = { LCD_VCC: 0, BL_PWR: 0, SUPPLY: 12 };
  let text = '';
  const wiring: Wiring = {
    clock,
    aux: new AuxWire(clock, (high) => target.inputChanged('AUX_RX', high)),
    flash: new StoreFlash(clock),
    adc: new AdcModel({ gainPercent: 0, offsetCounts: 0, noiseCounts: 0 }),
    programDied: () => {},
    drive(pin, active) {
      // The LED blinks at each start, whatever the script.
      if (pin !== 'STATUS_LED' && active !== (levels[pin] ?? false))
        edges.push({ pin, active, atNs: clock.nowNs });
      levels[pin] = active;
    },
    pullSda: () => {},
    level: (pin) => levels[pin] ?? false,
    volts: (name) => volts[name],
    print(bytes) {
      const packet = Buffer.from(bytes).toString();
      if (!ROM_LINE.test(packet)) text += packet;
    },
  };
  const resources = [script, afterRestart].map((lines) => Uint8Array.from(lines.flat()));
  const profile = { resources, edid: new Uint8Array(128), storeKey: 1 };
  const { start = STARTERS[name], program = RAW_RELAY } = options;
  const { target, image } = await start(wiring, { board, profile, program, slowdown });
  target.start('power-on', uptimeMs);

  function run(ms: number) {
    let over = false;
    clock.after(ms * 1e6, () => (over = true));
    while (!over) {
      target.run?.();
      clock.runNext();
    }
  }

  function until(done: () => boolean, stepMs = 1) {
    for (const endNs = clock.nowNs + 10e9; !done(); run(stepMs))
      if (clock.nowNs > endNs) throw new Error(`still waiting for ${done}, after:\n${text}`);
  }

  return {
    clock,
    edges,
    levels,
    aux: wiring.aux,
    flash: wiring.flash,
    target,
    chipTarget: target as Rp2040Target,
    symbols: image?.symbols,
    run,
    until,
    edgesNs: (pin: OutputPin, active: boolean) =>
      edges.filter((edge) => edge.pin === pin && edge.active === active).map(({ atNs }) => atNs),
    /** Runs to the end of the script, and gives the lines printed since the last time. */
    finish() {
      until(() => text.includes('done\n'));
      const lines = text.slice(0, text.indexOf('done\n')).split('\n').slice(0, -1);
      text = '';
      return lines;
    },
    input(pin: InputPin, active: boolean) {
      levels[pin] = active;
      target.inputChanged(pin, active);
    },
    setVolts(name: keyof typeof volts, value: number) {
      volts[name] = value;
      target.voltsChanged?.();
    },
  };
}

export type Relay = Awaited<ReturnType<typeof relay>>;
