// The model must refuse what silicon would not forgive. These tests work its registers as a wrong image would.
import { expect, test } from 'vitest';
import { World } from '../../../../host-sim/models/world.js';
import { Esp32c3 } from '../../../../host-sim/targets/esp32c3/chip.js';
import { CODE_BASE, DATA_BASE } from '../../../../host-sim/targets/esp32c3/core/rv32.js';
import { ResetCause } from '../../../../host-sim/targets/esp32c3/resets.js';
import { encodeBootImage } from '../../../../lib/build/esp32c3/boot-image.js';
import { loadBoard } from '../../../../lib/catalogue/index.js';
import { EDP } from '../../../support/sim.js';

const SPIN = 0x0000006f;
const board = loadBoard('esp32c3');

/** A chip that boots these instructions. */
function chipWith(words = [SPIN], spoil = (bin: Buffer) => bin, address = CODE_BASE) {
  const world = new World(EDP, board);
  const bin = spoil(encodeBootImage(address, new Uint8Array(Uint32Array.from(words).buffer), address));
  const chip = new Esp32c3(world, { board, image: { bin, symbols: new Map() } });
  const run = (ms: number) => {
    let over = false;
    world.clock.after(ms * 1e6, () => (over = true));
    while (!over) {
      chip.cpu.run();
      world.clock.runNext();
    }
  };
  const boot = () => (chip.leaveReset(ResetCause.PowerOn), run(31));
  const write = (...pairs: number[][]) => pairs.forEach(([at, value]) => chip.bus.write(at, value | 0));
  return { chip, world, run, boot, write };
}

type Rig = ReturnType<typeof chipWith>;

function setPll({ chip, write }: Rig, coreBias = 29) {
  write([0x6000e044, 1 << 18], [0x6000e040, 8], [0x600c0008, 0xd]);
  for (const [index, value] of [
    [2, 0x50],
    [3, 8],
    [4, 0x6b],
    [5, 0],
    [6, 0x63],
    [9, 2],
  ])
    chip.analog.write(0x66, index, 0xff, value);
  for (const index of [4, 6]) chip.analog.write(0x6d, index, 31, coreBias);
}

const TO_PLL = [0x600c0058, 1 << 10];
const ADC_SELECTED = 0x83800000;

test.each<[string, (rig: Rig) => unknown]>([
  ['where nothing is modelled', ({ write }) => write([0x60013000, 1])],
  ['changes bits 0x00000001, which are not modelled', ({ write }) => write([0x600c0010, 0xf9c1e06e])],
  ['can only be read', ({ write }) => write([0x6000403c, 0])],
  ['without its key', ({ write }) => write([0x60008090, 0])],
  ['the PLL is not set up', ({ write }) => write([0x600c0008, 0xd], TO_PLL)],
  ['while its bus is off', ({ chip }) => chip.analog.write(0x66, 2, 0xff, 0x50)],
  ['have not settled', (rig) => (setPll(rig), rig.write(TO_PLL))],
  ['too low for 160 MHz', (rig) => (setPll(rig, 20), rig.run(1), rig.write(TO_PLL))],
  ['LEDC is used without its clock', ({ write }) => write([0x600190d0, 1])],
  ['while MIE is set', ({ boot, write }) => (boot(), write([0x600c2194, 2]))],
  ['loaded while it is enabled', ({ write }) => write([0x60023000, 0x41000000], [0x60023050, 1])],
  [
    'must stand for three of its cycles',
    ({ write }) => write([0x60040020, ADC_SELECTED], [0x60040020, ADC_SELECTED | (1 << 29)]),
  ],
  [
    'is not powered, clocked and set',
    ({ write, run }) => (
      write([0x60040020, ADC_SELECTED]),
      run(0.001),
      write([0x60040020, ADC_SELECTED | (1 << 29)])
    ),
  ],
  ['is taken from flash or USB', ({ write }) => write([0x60009004 + 4 * 18, 0x1000])],
  [
    'HPD is driven, and it is an input',
    ({ write }) => write([0x60009004 + 4 * 21, 0x1000], [0x60004024, 1 << 21]),
  ],
  [
    'DDC_SDA is driven high',
    ({ write }) => write([0x60009004 + 4 * 8, 0x1000], [0x60004008, 1 << 8], [0x60004024, 1 << 8]),
  ],
  ['is read while it is empty', ({ chip }) => chip.bus.read(0x60043000)],
  ['before the host has fetched it', ({ write }) => write([0x60043004, 1], [0x60043000, 65])],
])('a run fails with "%s"', (message, act) => {
  expect(() => act(chipWith())).toThrow(message);
});

const lui = (rd: number, address: number) => (address & ~0xfff) | (rd << 7) | 0x37;
const callRom = (entry: number) => [lui(5, entry), ((entry & 0xfff) << 20) | 0x280e7, SPIN];
const flip = (at: number) => (bin: Buffer) => ((bin[(at + bin.length) % bin.length] ^= 1), bin);

test.each<[string, ...Parameters<typeof chipWith>]>([
  ['illegal instruction', [0]],
  ['an access to 0x00000000', [0x00002503]],
  ['that is unaligned', [lui(10, DATA_BASE), 0x00152503]],
  ['or may be written', [lui(10, DATA_BASE + 0x5f000), 0x00052023]],
  ['CSR 0x00000340 is not modelled', [0x34002573]],
  ['MRET would enter user mode', [0x30200073]],
  ['where there is no code', callRom(0x40000400)],
  ['outside the store', [0x00000513, ...callRom(0x40000128)]],
  ['by parts of words', callRom(0x40000130)],
  ['does not start with an image', [SPIN], flip(0)],
  ['checksum is wrong', [SPIN], flip(32)],
  ['SHA-256 is wrong', [SPIN], flip(-1)],
  ['is outside free RAM', [SPIN], undefined, CODE_BASE + 0x5d000],
])('a boot fails with "%s"', (message, ...image) => {
  expect(() => chipWith(...image).boot()).toThrow(message);
});

test('an image that leaves the watchdogs alone is reset', () => {
  const { chip, boot, run, write } = chipWith([0x10500073]);
  const cause = () => chip.bus.read(0x60008038) & 63;
  boot();
  run(610);
  expect(cause()).toBe(ResetCause.PowerOn);
  run(20);
  expect(cause()).toBe(ResetCause.MainWatchdog);
  write([0x6001f048, 1 << 22]);
  run(350);
  expect(cause()).toBe(ResetCause.SuperWatchdog);
});

test('a hold on GPIO6 and above needs its release from the RTC, and outlives a reset of the core alone', () => {
  const { chip, world, write } = chipWith();
  const raise = () =>
    write([0x60009004 + 4 * 10, 0x1000], [0x60004008, 1 << 10], [0x60004024, 1 << 10], [0x600080d4, 1 << 10]);
  const isHighAfter = (cause: ResetCause) => (chip.restart(cause), world.level('VIDEO_EN'));
  raise();
  expect(isHighAfter(ResetCause.Terminal)).toBe(false);
  raise();
  write([0x6000808c, 0xaa800080]);
  expect([isHighAfter(ResetCause.Terminal), isHighAfter(ResetCause.RtcWatchdog)]).toEqual([true, false]);
});
