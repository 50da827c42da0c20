// What a board remembers of its own edges and voltages.
import { expect, test } from 'vitest';
import { Area, Call, Channel, Level, Limit, Signal } from '../../../firmware/board/protocol.js';
import { Change, Loss, Recorder } from '../../../firmware/board/record-format.js';
import { decodeRecord } from '../../../lib/record/record.js';
import { ask, call, hold, load, pass, pwm, type Relay, set } from '../native/rig.js';
import type { Subject } from './boards.js';

const { High, Low } = Level;
const { Fell, Rose, Stopping } = Change;

const CYCLE = [
  pwm(1000, [5000]),
  load(
    0,
    set(Signal.LcdVccEn, High),
    hold(Signal.LcdVccEn, High, 5000),
    set(Signal.Pwm, High),
    set(Signal.BlEnable, High),
    hold(Signal.BlEnable, High, 200_000),
    set(Signal.BlEnable, Low),
    set(Signal.Pwm, Low),
    hold(Signal.Pwm, Low, 70_000),
    set(Signal.LcdVccEn, Low),
  ),
  call(Call.Play, 0),
  pass(300),
];
/** The first power-up begins cycle 1. A page takes 90 ms on the UART. */
const pagesOf = (count: number) => [0, 1, ...Array.from({ length: count }, (_, page) => 6 + page)];
const reading = (pages: number[]) => pages.flatMap((page) => [ask(Call.Read, Area.Record, page), pass(100)]);

function recordOf(board: Relay, pages: number[]) {
  const lines = board.finish().filter((line) => !line.startsWith('event '));
  return decodeRecord(Object.fromEntries(pages.map((page, at) => [page, lines[at]])));
}

export function recordTests({ play, has, wrapMs, board: { adc } }: Subject) {
  if (!has('record'))
    return test('a board that keeps no record gives empty pages', async () => {
      const board = await play([ask(Call.Read, Area.Record, 0)]);
      expect(board.finish()).toEqual(['empty']);
    });

  test('the record has each edge and step at its time, through the wrap of the 32-bit timer', async () => {
    const pages = pagesOf(1);
    const board = await play([...CYCLE, ...reading(pages)], { uptimeMs: wrapMs - 250 });
    board.until(() => board.levels.BL_ENABLE);
    board.run(1.13);
    const stepNs = board.clock.nowNs;
    board.setVolts('LCD_VCC', 3.3);
    board.input('HPD', true);
    const { cycles, fullScalesMv, pins } = recordOf(board, pages);
    const { changes, samples, startUs, endUs, losses } = cycles[1];
    expect([startUs < 2 ** 32, endUs > 2 ** 32, losses]).toEqual([true, true, 0]);
    const scalesMv = [adc.LCD_VCC, adc.BL_PWR, adc.SUPPLY].map((input) => Math.round(3300 * input!.divider));
    expect([fullScalesMv, pins & (1 << Signal.Hpd)]).toEqual([scalesMv, 1 << Signal.Hpd]);

    const [startNs] = board.edgesNs('LCD_VCC_EN', true);
    const truth = [
      [Signal.LcdVccEn, Rose, startNs],
      [Signal.Pwm, Rose, board.edgesNs('BL_PWM', true)[0]],
      [Signal.BlEnable, Rose, board.edgesNs('BL_ENABLE', true)[0]],
      [Signal.Hpd, Rose, stepNs],
      [Signal.BlEnable, Fell, board.edgesNs('BL_ENABLE', false)[0]],
      [Signal.Pwm, Stopping],
      [Signal.Pwm, Fell],
      [Signal.LcdVccEn, Fell, board.edgesNs('LCD_VCC_EN', false)[0]],
    ];
    expect(changes.map(({ signal, change }) => [signal, change])).toEqual(
      truth.map((row) => row.slice(0, 2)),
    );
    const sinceStartUs = (ns: number) => startUs + (ns - startNs) / 1000;
    for (const [at, [, , ns]] of truth.entries())
      if (ns) expect(Math.abs(changes[at].us - sinceStartUs(ns))).toBeLessThan(Recorder.LagUs);
    const lastPulseUs = sinceStartUs(board.edgesNs('BL_PWM', false).at(-1)!);
    expect(changes[5].us).toBeLessThan(lastPulseUs + Recorder.LagUs);
    expect(changes[6].us).toBeGreaterThan(lastPulseUs - Recorder.LagUs);

    const step = samples.find(({ channel, counts }) => channel === Channel.LcdVcc && counts > 0)!;
    expect(step.counts).toBe(2048);
    expect(step.us - sinceStartUs(stepNs)).toBeLessThan(Limit.SupplySampleUs + Recorder.LagUs);
    expect(step.us - step.gapUs).toBeLessThan(sinceStartUs(stepNs) + Recorder.LagUs);
  });

  test('chatter and ripple while lit cost neither the power-up nor the power-down', async () => {
    const pages = pagesOf(3);
    const board = await play([...CYCLE, ...reading(pages)]);
    board.until(() => board.levels.BL_ENABLE);
    for (let edge = 1; edge <= 500; edge++) {
      board.input('HPD', edge % 2 === 1);
      board.setVolts('SUPPLY', 12 + (edge % 2) / 2);
      board.run(0.3);
    }
    const { changes, losses } = recordOf(board, pages).cycles[1];
    const hpd = changes.filter(({ signal }) => signal === Signal.Hpd);
    expect(hpd.map(({ change }) => change)).toEqual(hpd.map((_, at) => (at % 2 ? Fell : Rose)));
    expect([losses, changes.length - hpd.length]).toEqual([Loss.WhileLit, 7]);
    const spanNs = board.edgesNs('LCD_VCC_EN', false)[0] - board.edgesNs('LCD_VCC_EN', true)[0];
    expect(Math.abs(changes.at(-1)!.us - changes[0].us - spanNs / 1000)).toBeLessThan(Recorder.LagUs);
  });

  test('a cycle that is full says so, and keeps its start', async () => {
    const pages = pagesOf(5);
    const board = await play([call(Call.Set, Signal.LcdVccEn, High), pass(100), ...reading(pages)]);
    board.until(() => board.levels.LCD_VCC_EN);
    for (let edge = 1; edge <= Recorder.CycleEntries; edge++) {
      board.input('HPD', edge % 2 === 1);
      board.run(0.1);
    }
    const { changes, losses } = recordOf(board, pages).cycles[1];
    expect([losses, changes[0].signal]).toEqual([Loss.End, Signal.LcdVccEn]);
  });
}
