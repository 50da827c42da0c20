import { describe, expect, test } from 'vitest';
import { Call, Level, Op, Signal } from '../../../firmware/board/protocol.js';
import { pinUses } from '../../../lib/catalogue/pins.js';
import { call, hold, load, pass, pwm, type Relay, set, step } from '../native/rig.js';
import type { Subject } from './boards.js';

type Setting = [hz: number, duty: number];

const start = call(Call.Set, Signal.Pwm, Level.High);

function periods(board: Relay) {
  const [rises, falls] = [true, false].map((active) => board.edgesNs('BL_PWM', active));
  return rises.slice(1).map((nextNs, i) => ({
    hz: 1e9 / (nextNs - rises[i]),
    duty: (1e4 * (falls[i] - rises[i])) / (nextNs - rises[i]),
  }));
}

/** The settings that were played, in order. A period that is none of them fails the test. */
function played(board: Relay, settings: Setting[], error: Subject['pwmError']) {
  // A gap of less than a tick is a whole one.
  const longestDuty = 1e4 - (1.5 * 1e4) / error.ticks;
  const found = periods(board).map((period) => {
    const match = settings.find(
      ([hz, duty]) =>
        Math.abs(period.hz / hz - 1) < error.period &&
        period.duty > Math.min(duty, longestDuty) - 1e-6 &&
        period.duty < duty + 1e4 * error.pulse,
    );
    if (!match) throw new Error(`a distorted period: ${JSON.stringify(period)}`);
    return match;
  });
  return found.filter((setting, i) => setting !== found[i - 1]);
}

export function pwmTests(subject: Subject) {
  test('plays a frequency and a duty from its start to its stop, and then rests low', async () => {
    const stop = call(Call.Set, Signal.Pwm, Level.Low);
    const board = await subject.play([pwm(1000, [2500]), start, pass(100), stop, pass(50)]);
    board.finish();
    const steady = periods(board).slice(-60, -10);
    expect(steady).toHaveLength(50);
    for (const { hz, duty } of steady) {
      expect(hz).toBeCloseTo(1000, -1);
      expect(duty).toBeGreaterThanOrEqual(2500);
      expect(duty).toBeLessThan(2520);
    }
    expect(board.levels.BL_PWM).toBe(false);
    expect(board.clock.nowNs - board.edgesNs('BL_PWM', false).at(-1)!).toBeGreaterThan(20e6);
  });

  if (subject.has('wholePeriods')) periodTests(subject);
}

function periodTests({ play, pwmError, slowdowns, tieNs, board: file }: Subject) {
  describe.each(slowdowns)('slowed %i times', (slowdown) => {
    test('keeps frequency and duty, and distorts no period between any two settings', async () => {
      // 1907 Hz is the lowest that one segment holds, and 954 Hz two.
      const ends: Setting[] = [
        [200, 500],
        [10_000, 500],
        [20_000, 100],
        [20_000, 9998],
        [1907, 5000],
        [1908, 9990],
        [953, 1],
        [100, 9999],
        [7919, 3333],
      ];
      const order = ends.flatMap((from, i) => ends.slice(i + 1).flatMap((to) => [from, to]));
      const script = order.flatMap(([hz, duty], i) => [pwm(hz, [duty]), ...(i ? [] : [start]), pass(23)]);
      const board = await play(script, { slowdown });
      board.finish();
      expect(played(board, ends, pwmError)).toEqual(order.filter((setting, i) => setting !== order[i - 1]));
    });

    test.each([200, 20_000])('plays a fade at %i Hz through a flash erase of 400 ms', async (hz) => {
      const duties = Array.from({ length: 20 }, (_, i) => 500 + 450 * i);
      const board = await play(
        [pwm(hz, [500]), start, pass(10), pwm(hz, duties, 15_000), call(Call.Save), pass(1)],
        {
          slowdown,
        },
      );
      board.flash.eraseNs = 400e6;
      board.finish();
      const settings = duties.map((duty): Setting => [hz, duty]);
      expect(played(board, settings, pwmError)).toEqual(settings);
      const atTenth = periods(board).filter(({ duty }) => Math.abs(duty - duties[10]) < 1e4 * pwmError.pulse);
      expect(Math.abs(atTenth.length - 0.015 * hz)).toBeLessThanOrEqual(1);
    });

    test.each<Setting>([
      [200, 500],
      [200, 9900],
      [20_000, 500],
      [20_000, 9900],
      [1000, 10_000],
    ])(
      'stops after a whole pulse at %i Hz and a duty of %i, wherever in the period it is asked',
      async (hz, duty) => {
        const periodUs = 1e6 / hz;
        const rounds = 24;
        const script = Array.from({ length: rounds }, (_, i) => [
          load(
            0,
            set(Signal.VideoEn, Level.High),
            set(Signal.Pwm, Level.High),
            hold(Signal.Pwm, Level.High, Math.round(periodUs * (2 + i / rounds))),
            set(Signal.SelfTest, Level.High),
            set(Signal.Pwm, Level.Low),
            step(Op.Wait, Signal.Pwm, Level.Low),
            set(Signal.SelfTest, Level.Low),
            set(Signal.VideoEn, Level.Low),
          ),
          call(Call.Play, 0),
          pass(Math.ceil(periodUs / 200) + 3),
        ]);
        const board = await play([pwm(hz, [duty]), ...script.flat()], { slowdown });
        board.finish();

        const [rises, falls] = [true, false].map((active) => board.edgesNs('BL_PWM', active));
        expect(falls).toHaveLength(rises.length);
        for (const [i, riseNs] of rises.entries())
          expect((falls[i] - riseNs) % ((periodUs * duty) / 10)).toBeLessThan(
            pwmError.grainNs + (1000 * periodUs) / pwmError.ticks,
          );
        const [asked, stopped] = [true, false].map((active) => board.edgesNs('SELF_TEST', active));
        const roundsNs = board.edgesNs('VIDEO_EN', true);
        expect(stopped).toHaveLength(rounds);
        for (const [i, askedNs] of asked.entries()) {
          const lastFallNs = falls.findLast((atNs) => atNs < (roundsNs[i + 1] ?? Infinity))!;
          expect(lastFallNs).toBeGreaterThan(askedNs);
          expect(lastFallNs).toBeLessThan(stopped[i] + tieNs);
          expect(stopped[i] - askedNs).toBeLessThan(2000 * periodUs + 40_000 * slowdown);
        }
      },
    );
  });

  test('a steady high lasts a whole step, however soon the next call comes', async () => {
    const board = await play([
      pwm(10_000, [5000]),
      start,
      pwm(10_000, [10_000]),
      pass(2),
      pwm(10_000, [5000]),
      pass(20),
    ]);
    board.finish();
    const steady = periods(board).filter(({ hz }) => hz < 9990);
    expect(steady).toHaveLength(1);
    expect(1000 / steady[0].hz).toBeGreaterThan(10);
    expect(1000 / steady[0].hz).toBeLessThan(10.3);
  });

  test('on an odd pin (channel B of an RP2040), active low, it starts without a glitch and can be cut in mid-pulse', async () => {
    const gpio = file.chipPins!.gpios.find(
      (free) => free % 2 && pinUses(file).every((use) => use.gpio !== free),
    )!;
    const spec = {
      ...file,
      pins: { ...file.pins, BL_PWM: { gpio, activeLow: true } },
    };
    const cut = load(
      0,
      set(Signal.Pwm, Level.High),
      hold(Signal.Pwm, Level.High, 6000),
      set(Signal.Pwm, Level.Any),
    );
    const board = await play(
      [pwm(200, [5000]), cut, call(Call.Play, 0), pass(20), call(Call.Play, 0), pass(20)],
      { board: spec },
    );
    board.finish();
    const [rises, falls] = [true, false].map((active) => board.edgesNs('BL_PWM', active).slice(-4));
    expect(rises.map((riseNs, i) => Math.round((falls[i] - riseNs) / 1e5))).toEqual([25, 10, 25, 10]);
  });
}
