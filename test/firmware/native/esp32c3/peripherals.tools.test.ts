import { expect, test } from 'vitest';
import { Call, Channel, Level, Op, Signal } from '../../../../firmware/board/protocol.js';
import { Puller } from '../../../../host-sim/models/world.js';
import { createEsp32c3Target, type Esp32c3Target } from '../../../../host-sim/targets/esp32c3/target.js';
import { compileProgram } from '../../../../lib/build/bytecode.js';
import { buildImage } from '../../../../lib/build/esp32c3/image.js';
import { loadBoard } from '../../../../lib/catalogue/index.js';
import { PANELS, pwmPeriods, run, statuses } from '../../../support/sim.js';
import { ask, call, hold, load, pass, pwm, relay, set, type Starter, step } from '../rig.js';
import { litC3, statusOf, unpoweredC3 } from './rig.js';

const onC3 = { target: 'esp32c3', board: loadBoard('esp32c3') } as const;

test.each([
  { adcOffsetCode: 1200, adcReadingAt1370Mv: 1750, leastCoreBias: 30, watchdogDelay: 3 },
  { adcOffsetCode: 2000, adcReadingAt1370Mv: 2200, leastCoreBias: 0 },
])('a chip whose eFuses say %j starts, and reads every voltage to 2 mV at its pin', async (specimen) => {
  const start: Starter = async (wiring, { board, profile, program }) => {
    const image = await buildImage({ board, profile, bytecode: await compileProgram(program) });
    return { target: createEsp32c3Target(wiring, { board, image, specimen }) };
  };
  const pinsMv = [0, 50, 165, 500, 1000, 1370, 1650, 2000, 2300, 2450];
  const board = await relay(
    pinsMv.flatMap(() => [
      call(Call.Set, Signal.SelfTest, Level.High),
      pass(5),
      ask(Call.Millivolts, Channel.LcdVcc),
      call(Call.Set, Signal.SelfTest, Level.Low),
      pass(2),
    ]),
    { target: 'esp32c3', start },
  );
  for (const mv of pinsMv) {
    board.until(() => board.levels.SELF_TEST, 0.5);
    board.setVolts('LCD_VCC', mv / 500);
    board.until(() => !board.levels.SELF_TEST, 0.5);
  }
  const errorsMv = board.finish().map((line, at) => Math.abs(Number(line) / 2 - pinsMv[at]));
  expect([errorsMv.length, Math.max(...errorsMv) <= 2]).toEqual([pinsMv.length, true]);
});

test('a chip with no calibration says so, and powers nothing', async () => {
  const board = await unpoweredC3({ specimen: { isCalibrated: false } });
  board.bench.runFor(1000);
  expect(board.terminal.text).toContain("warning: this chip's ADC has no factory calibration");
  expect(board.world.level('LCD_VCC_EN')).toBe(false);
  expect(statusOf(board).state).not.toBe('lit');
});

// The datasheet allows 35 mV after calibration, which is 2.5 % of the calibrated point.
test.each(['2.5 20 8', '-2.5 -10 8'])(
  'an ADC that is off by "%s" makes no fault, and breaks no limit',
  async (error) => {
    const sim = await run(
      `0 set adc-error ${error}\n900 type off\n1000 type on\n1900 type status json\n1950 end`,
      onC3,
    );
    expect([sim.violations, sim.recording.edgesMs('BL_ENABLE', 1).length]).toEqual([[], 2]);
    expect(statuses(sim)[0]).toMatchObject({ state: 'lit', lastFault: null });
  },
);

test.each([true, false])(
  'the PWM is within a thousandth from 39 Hz to 20 kHz (its interrupt at the last count: %s)',
  async (isEarly) => {
    // 19,980 Hz lies halfway between two dividers, and 39 Hz has the longest tick.
    const settings = [39, 123, 1000, 4321, 9995, 15_001, 19_980].map((hz, at) => [hz, 1 + 1427 * at]);
    const script = settings.flatMap(([hz, duty]) => [
      pwm(hz, [duty]),
      call(Call.Set, Signal.Pwm, Level.High),
      pass(hz < 1000 ? 80 : 12),
    ]);
    const board = await relay(script, { target: 'esp32c3' });
    (board.target as Esp32c3Target).chip.ledc.interruptsAtLastCount = isEarly;
    board.finish();
    const [rises, falls] = [true, false].map((active) => board.edgesNs('BL_PWM', active));
    const played = rises.slice(1).map((nextNs, at) => {
      const [hz, duty] = [1e9 / (nextNs - rises[at]), (1e4 * (falls[at] - rises[at])) / (nextNs - rises[at])];
      return settings.findIndex(
        ([wantedHz, wanted]) =>
          Math.abs(hz / wantedHz - 1) <= 1e-3 && duty >= wanted - 0.2 && duty < wanted + 10,
      );
    });
    expect([...new Set(played)]).toEqual(settings.map((_, at) => at));
  },
);

test.each(PANELS)("the ends of $id's range stay inside it", async (panel) => {
  const { minHz, maxHz } = panel.pwm;
  const sim = await run(
    `1200 type freq ${maxHz}\n1200 type brightness 0\n1500 type freq ${minHz}\n1600 end`,
    { ...onC3, panel },
  );
  expect(pwmPeriods(sim, 1480, 1500)[0].hz / maxHz).toSatisfy((share) => share < 1 && share > 0.9979);
  expect(pwmPeriods(sim, 1550, 1600)[0].hz / minHz).toSatisfy((share) => share > 1 && share < 1.001);
});

test('an input that chatters at 1 MHz makes no edge of a list late', async () => {
  const toggle = [Level.High, Level.Low].flatMap((level) => [
    set(Signal.BlEnable, level),
    hold(Signal.BlEnable, level, 997),
  ]);
  const board = await relay([load(0, ...toggle, step(Op.Goto, 0, 0, { list: 0 })), call(Call.Play, 0)], {
    target: 'esp32c3',
  });
  board.finish();
  for (let edge = 0; edge < 40_000; edge++) {
    board.input('VIDEO', edge % 2 === 0);
    board.run(0.0005);
  }
  const spansUs = board.edges.slice(1).map(({ atNs }, at) => (atNs - board.edges[at].atNs) / 1000);
  expect([spansUs.length > 18, Math.max(...spansUs) < 997 + 25]).toEqual([true, true]);
});

test.each([400, 1000])('a host at %i kHz gets no answer, and does not disturb the panel', async (kHz) => {
  const board = await litC3();
  board.world.i2c.kHz = kHz;
  const results = board.i2c(...Array(10 * kHz).fill('w1@0x50 0 r8'));
  expect(results.filter(({ acked }) => acked)).toEqual([]);
  board.world.i2c.kHz = 100;
  board.bench.runFor(6);
  expect(board.i2c('w1@0x50 0 r2')).toEqual([{ acked: true, read: '00ff' }]);
  expect([statusOf(board).state, board.bench.finish().violations]).toEqual(['lit', []]);
});

const DISTURBANCES = (['DDC_SCL', 'DDC_SDA'] as const).flatMap((wire) =>
  [
    [50, 300],
    [50, 1000],
    [50, 1150],
    [50, 1300],
    [50, 1500],
    [700, 1400],
    [1500, 3000],
    [2000, 4000],
    [2800, 5600],
  ].map(([lowNs, gapNs]) => [wire, lowNs, gapNs] as const),
);

test.each(DISTURBANCES)(
  '%s low for %i ns in every %i does not hold up the reaction to an unplug',
  async (wire, lowNs, gapNs) => {
    const { bench, world, until } = await litC3();
    const spike = () => {
      world.pull(wire, Puller.Fault, true);
      bench.clock.after(lowNs, () => world.pull(wire, Puller.Fault, false));
      bench.clock.after(gapNs, spike);
    };
    spike();
    bench.runFor(12);
    const fromNs = bench.clock.nowNs;
    world.plug(false);
    until(() => !world.level('BL_ENABLE'), 200, 0.005);
    expect((bench.clock.nowNs - fromNs) / 1e6).toBeLessThan(2.1);
  },
);
