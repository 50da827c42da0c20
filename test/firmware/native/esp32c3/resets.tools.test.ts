// What becomes of a lit panel when the chip is reset, or the C layer dies.
import { expect, test } from 'vitest';
import { DATA_BASE } from '../../../../host-sim/targets/esp32c3/core/rv32.js';
import { Recording } from '../../../../lib/trace/recording.js';
import { EDP, LVDS } from '../../../support/sim.js';
import { type C3, litC3, runningC3, statusOf, unpoweredC3 } from './rig.js';

const BACKLIGHT = ['BL_ENABLE', 'BL_PWM'] as const;
const HELD = ['BL_PWR_EN', 'VIDEO_EN', 'LCD_VCC_EN'] as const;

async function lit(panel = EDP) {
  const recording = new Recording();
  const board = await litC3({ panel, sinks: [recording] });
  board.bench.runFor(20.2);
  const fromMs = board.bench.clock.nowNs / 1e6;
  /** Runs until all is off, and gives how long after now each output last fell. */
  const fallsMs = () => {
    board.until(() => HELD.every((pin) => !board.world.level(pin)), 4000);
    board.bench.runFor(15);
    return Object.fromEntries(
      [...BACKLIGHT, ...HELD].map((pin) => [pin, recording.edgesMs(pin, 0).at(-1)! - fromMs]),
    );
  };
  return { ...board, fallsMs };
}

function pulseRts({ chip, bench }: C3, ms: number) {
  chip.host.setLines({ dtr: false, rts: true });
  bench.runFor(ms);
  chip.host.setLines({ dtr: false, rts: false });
}

function relit(board: C3) {
  board.until(() => board.world.level('BL_ENABLE'));
  return statusOf(board);
}

const broken = ({ bench }: C3) =>
  [
    ...new Set(
      bench
        .finish()
        .violations.filter(({ by, id }) => by === 'controller' && id !== 'crash')
        .map(({ id }) => id),
    ),
  ].sort();

// What is left: BL_ENABLE and the PWM end together, and the source loses its hot-plug, so its video ends too soon for LVDS.
test.each([
  [EDP, 0.1, ['T16']],
  [EDP, 200, ['T16']],
  [LVDS, 0.1, ['T10', 'T4']],
])(
  "a terminal's reset darkens a $id at once, and the held rails then go down in order",
  async (panel, ms, limits) => {
    const board = await lit(panel);
    pulseRts(board, ms);
    const falls = board.fallsMs();
    expect([falls.BL_ENABLE, falls.BL_PWM <= 0]).toEqual([0, true]);
    expect(falls.BL_PWR_EN).toSatisfy((fallMs) => fallMs > ms + 40 && fallMs < ms + 50);
    expect(falls.LCD_VCC_EN).toBeGreaterThan(Math.max(falls.VIDEO_EN, falls.BL_PWR_EN));
    expect(relit(board).lastReset).toBe('reset');
    expect(broken(board)).toEqual(limits);
  },
);

test('so they do from any moment of a power-up', async () => {
  const board = await runningC3();
  for (const afterMs of [0.01, 1.5, 90, 103, 124, 130, 150]) {
    board.until(() => board.world.level('LCD_VCC_EN'), 3000, 0.01);
    board.bench.runFor(afterMs);
    pulseRts(board, 0.1);
    expect(board.world.level('LCD_VCC_EN')).toBe(true);
    board.until(() => !board.world.level('LCD_VCC_EN'));
  }
  expect(broken(board)).toEqual([]);
});

test.each([
  ['stays in reset', [{ dtr: false, rts: true }]],
  [
    'is sent into download mode',
    [
      { dtr: true, rts: false },
      { dtr: false, rts: true },
      { dtr: true, rts: true },
    ],
  ],
])('a chip that %s lets go of the panel within 0.4 s', async (_, steps) => {
  const board = await lit();
  for (const lines of steps) board.chip.host.setLines(lines);
  const falls = board.fallsMs();
  for (const pin of HELD) expect(falls[pin]).toSatisfy((ms) => ms > 389 && ms <= 400);
});

test('a dark board that is sent into download mode stays there', async () => {
  const { chip, bench } = await runningC3({ tuning: { autostart: false } });
  for (const [dtr, rts] of [
    [true, false],
    [false, true],
    [true, true],
  ])
    chip.host.setLines({ dtr, rts });
  bench.runFor(5000);
  expect(chip.inDownloadMode).toBe(true);
});

test('a handler that never returns costs the backlight its order, and not the rails theirs', async () => {
  const board = await lit();
  board.chip.cpu.injectLockUp();
  const falls = board.fallsMs();
  expect(falls.BL_ENABLE).toSatisfy((ms) => ms > 89 && ms <= 101);
  expect(falls.LCD_VCC_EN - falls.BL_PWR_EN).toBeGreaterThan(2);
  expect(relit(board).lastReset).toBe('watchdog');
  expect(broken(board)).toEqual(['T16']);
});

test('a warm start is tried once, and not on code that has changed', async () => {
  const again = await lit();
  pulseRts(again, 0.1);
  again.bench.runFor(40);
  pulseRts(again, 0.1);
  const damaged = await lit();
  damaged.chip.cpu.hart.bytes[0x8000] ^= 1;
  pulseRts(damaged, 0.1);
  for (const board of [again, damaged]) {
    const falls = board.fallsMs();
    expect(Math.abs(falls.LCD_VCC_EN - falls.BL_PWR_EN)).toBeLessThan(0.01);
    expect(relit(board).state).toBe('lit');
  }
});

function stopIn({ chip, until }: C3, name: RegExp) {
  until(() => chip.cpu.hasInterruptsOn() && name.test(chip.nameAt(chip.cpu.hart.pc) ?? ''), 100, 0.0002);
  chip.cpu.takesTraps = true;
}

test.each<[string, RegExp, (board: C3) => void, string]>([
  ['the program faults', /^w2c_devs_vm_exec/, ({ chip }) => chip.cpu.injectFault(), 'exception'],
  [
    'the stack overflows',
    /^w2c_devs_vm_exec/,
    ({ chip }) => (chip.cpu.hart.x[2] = DATA_BASE - 512),
    'exception',
  ],
  [
    'the program writes into the code',
    /^w2c_devs_vm_exec/,
    ({ chip }) => (chip.cpu.hart.x[2] = DATA_BASE + 0x8000),
    'exception',
  ],
  ['a handler faults', /^analog_update_windows/, ({ chip }) => chip.cpu.injectFault(), 'watchdog'],
])('when %s, the armed list plays', async (_, place, harm, reason) => {
  const board = await lit();
  stopIn(board, place);
  harm(board);
  board.fallsMs();
  expect(relit(board).lastReset).toBe(reason);
  expect(broken(board)).toEqual([]);
});

test('a fault in the armed list itself ends in a reset', async () => {
  const board = await lit();
  stopIn(board, /^analog_update_windows/);
  board.chip.cpu.injectFault();
  board.bench.runFor(2);
  board.chip.cpu.injectFault();
  board.bench.runFor(0.1);
  expect(HELD.map((pin) => board.world.level(pin))).toEqual([false, false, false]);
  expect(relit(board).lastReset).toBe('watchdog');
});

test('a flash operation that never ends leads to the armed list, then to a reset', async () => {
  const board = await lit();
  board.world.flash.eraseNs = 60e9;
  board.bench.typeLine('save');
  expect(board.fallsMs().BL_ENABLE).toBeGreaterThan(2000);
  board.until(() => !board.world.level('SOURCE_HPD'));
  expect(broken(board)).toEqual([]);
});

test('`bootloader` powers down in order, and leaves the ROM waiting', async () => {
  const board = await lit();
  expect(board.ask('bootloader').at(-1)).toBe('ok');
  board.until(() => board.chip.inDownloadMode);
  board.bench.runFor(5000);
  expect([board.chip.inDownloadMode, broken(board)]).toEqual([true, []]);
});

test('an image that was flashed in part moves no output, and waits for the next try', async () => {
  const recording = new Recording();
  const { chip, bench } = await unpoweredC3({ sinks: [recording] });
  const whole = Uint8Array.from(chip.flash.image);
  for (const share of [0.1, 0.6, 0.99]) {
    chip.flash.image.set(whole);
    chip.flash.image.fill(0xff, Math.round(share * whole.length));
    bench.interrupt('power-on', 1);
    bench.runFor(300);
    expect(chip.inDownloadMode).toBe(true);
  }
  for (const pin of [...BACKLIGHT, ...HELD, 'SOURCE_HPD'] as const)
    expect(recording.edgesMs(pin, 1)).toEqual([]);
});

test('a source that holds SCL low at power-on cannot choose download mode', async () => {
  const board = await unpoweredC3();
  board.world.pull('DDC_SCL', 1, true);
  board.until(() => board.world.level('SOURCE_HPD'));
  expect(board.chip.inDownloadMode).toBe(false);
});
