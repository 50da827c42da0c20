import { describe, expect, test } from 'vitest';
import { Call, Channel, EventKind, Level, Limit, Op, Signal } from '../../../firmware/board/protocol.js';
import { ask, call, event, hold, kinds, load, note, pass, set, step, u32 } from '../native/rig.js';
import type { Subject } from './boards.js';

const { High, Low } = Level;
const { Edge, End, Note, Saved } = EventKind;

export function listTests(subject: Subject) {
  const { play, has, slowdowns, lateUs, blurUs, wrapMs, wrapStallUs = 0, tieNs } = subject;

  describe.each(slowdowns)('slowed %i times', (slowdown) => {
    test('no hold is short or its alarm lost, through the wrap of the 32-bit timer', async () => {
      // A board that polls needs a rest in which its other work is done.
      const restUs = has('interrupts') ? 997 * slowdown : 60_000;
      const holdsUs = Array.from({ length: 15 }, (_, i) => 1 + 3 * i * slowdown);
      const steps = holdsUs.flatMap((us, i) => [
        set(Signal.SelfTest, (i + 1) % 2),
        hold(Signal.SelfTest, Level.Any, us),
      ]);
      const loop = load(0, ...steps, set(Signal.SelfTest, Low), step(Op.Goto, 0, 0, { list: 1 }));
      const rest = load(1, hold(Signal.SelfTest, Low, restUs), step(Op.Goto, 0, 0, { list: 0 }));
      const board = await play([loop, rest, call(Call.Play, 0)], {
        slowdown,
        uptimeMs: wrapMs - 300,
      });
      board.run(500);
      const edges = board.edges.filter(({ pin }) => pin === 'SELF_TEST');
      const spansUs = edges.slice(1).map(({ atNs }, i) => (atNs - edges[i].atNs) / 1000);
      expect(edges[0].atNs).toBeLessThan(300e6);
      expect(edges.at(-1)!.atNs).toBeGreaterThan(has('interrupts') ? 490e6 : 400e6);
      const overUs = spansUs.map((us, i) => us - (holdsUs[i % 16] ?? restUs));
      expect(Math.min(...overUs)).toBeGreaterThanOrEqual(0);
      const [worstUs, nextUs] = overUs.toSorted((a, b) => b - a);
      expect(worstUs).toBeLessThan(lateUs * slowdown + wrapStallUs);
      expect(nextUs).toBeLessThan(lateUs * slowdown);
    });

    if (has('interrupts'))
      test('guards on a pin and on a rail act during a flash erase, and the program outlives it', async () => {
        const board = await play(
          [
            call(Call.Window, Signal.SupplyOk, Channel.Supply, u32(10_000, 14_000, 0, 0)),
            load(1, set(Signal.SelfTest, High)),
            load(2, set(Signal.VideoEn, High)),
            load(
              0,
              step(Op.Guard, Signal.Hpd, High, { list: 1, tag: 7, holdUs: 2000 }),
              step(Op.Guard, Signal.SupplyOk, Low, { list: 2 }),
            ),
            call(Call.Play, 0),
            call(Call.Save),
            pass(1),
          ],
          { slowdown },
        );
        let isErasing = false;
        board.flash.eraseNs = 400e6;
        board.flash.onOperation = () => (isErasing = true);
        board.until(() => isErasing);
        board.run(200);
        const atNs = board.clock.nowNs;
        board.input('HPD', true);
        board.run(10);
        board.setVolts('SUPPLY', 9);
        expect(kinds(board.finish())).toEqual([
          event(End, 0),
          event(Note, 7),
          event(End, 1),
          event(End, 2),
          event(Saved, 1),
        ]);
        const [pinUs, railUs] = board.edges.map((edge) => (edge.atNs - atNs) / 1000);
        expect(pinUs).toBeGreaterThan(2000 - tieNs / 1000);
        expect(pinUs).toBeLessThan(2000 + lateUs * slowdown);
        expect(railUs - 10_000).toBeLessThan(Limit.SupplySampleUs + lateUs * slowdown);
      });
  });

  if (has('interrupts'))
    test('a pulse too short for the handler to see still restarts the age of its signal', async () => {
      const board = await play([
        load(0, hold(Signal.Hpd, Low, 200_000), set(Signal.SelfTest, High)),
        call(Call.Play, 0),
      ]);
      board.run(170);
      board.input('HPD', true);
      board.run(0.0001);
      board.input('HPD', false);
      board.run(250);
      expect(board.edgesNs('SELF_TEST', true)[0] / 1e6).toBeCloseTo(370, 1);
    });

  if (has('railWindows'))
    test('a rail that a list waits on is seen promptly, whatever the order of the ADC pins', async () => {
      const { railSeenUs = 50 } = subject;
      const gpios = subject.board.chipPins!.adc.filter((free) =>
        Object.values(subject.board.pins).every(({ gpio }) => gpio !== free),
      );
      const adc = {
        LCD_VCC: { gpio: gpios.at(-1)!, divider: 2 },
        SUPPLY: { gpio: gpios[0], divider: 7.8 },
      };
      const follow = [
        hold(Signal.VccUp, High, 0),
        set(Signal.SelfTest, High),
        hold(Signal.VccUp, Low, 0),
        set(Signal.SelfTest, Low),
      ];
      const board = await play(
        [
          call(Call.Window, Signal.VccUp, Channel.LcdVcc, u32(2970, 9999, 0, 0)),
          load(0, ...follow, step(Op.Goto, 0, 0, { list: 0 })),
          call(Call.Play, 0),
          ...[Channel.LcdVcc, Channel.BlPwr, Channel.Supply].map((channel) => ask(Call.Millivolts, channel)),
          ask(Call.SupplySlewMv),
        ],
        { board: { ...subject.board, adc } },
      );
      expect(board.finish().map((mv) => Math.round(Number(mv) / 20) * 20)).toEqual([0, 0, 12_000, 0]);
      for (let i = 0; i < 100; i++) {
        const atNs = board.clock.nowNs;
        board.setVolts('LCD_VCC', i % 2 ? 2.95 : 2.99);
        board.run(0.3 + i * 0.0013);
        expect(board.edges[i].atNs - atNs).toBeLessThan((railSeenUs + 15) * 1000);
      }
    });

  test('lists take over by priority, time out and trip guards, and full queues drop what they should', async () => {
    const blocked = hold(Signal.Video, High, 0);
    const toggles = Array.from({ length: 20 }, (_, i) => call(Call.Set, Signal.SelfTest, (i + 1) % 2));
    const script = [
      // Only a higher list takes over, and a reload goes on at the same step.
      ...[load(2, note(1), blocked, note(2)), load(1, note(3)), ask(Call.Play, 2), pass(5)],
      ...[ask(Call.Play, 1), ask(Call.Play, 2), load(2, note(4), note(5)), pass(5)],
      // Timeouts, to the next step and to a list.
      load(
        3,
        step(Op.Wait, Signal.Video, High, { timeoutUs: 0, tag: 6 }),
        step(Op.Wait, Signal.Video, High, { timeoutUs: 900, tag: 7, list: 1 }),
      ),
      ...[ask(Call.Play, 3), pass(5)],
      // A guard that is due already, one that is outranked, and one that is disarmed.
      load(
        4,
        step(Op.Guard, Signal.Hpd, Low, { list: 1, tag: 8 }),
        step(Op.Guard, Signal.SelfTest, High, { list: 1, tag: 9 }),
        step(Op.Disarm, 0, 0, { holdUs: 1 << Signal.SelfTest }),
        step(Op.Guard, Signal.Video, Low, { list: 5, tag: 10 }),
        note(11),
      ),
      load(5, ...Array.from({ length: 31 }, (_, i) => note(100 + i))),
      // More of both kinds of event than their queues hold.
      ...[ask(Call.Play, 4), pass(5)],
      ...[call(Call.Watch, 0, 0, u32(1 << Signal.SelfTest)), ...toggles, pass(5)],
    ];
    const notes = (...tags: number[]) => tags.map((tag) => event(Note, tag));
    expect(kinds((await play(script)).finish())).toEqual([
      ...['1', ...notes(1), '0', '0', ...notes(5), event(End, 2)],
      ...['1', ...notes(6, 7, 3), event(End, 1)],
      ...['1', ...notes(...Array.from({ length: Limit.ListEvents - 1 }, (_, i) => 100 + i)), event(End, 5)],
      ...Array.from({ length: Limit.EdgeEvents }, (_, i) => event(Edge, Signal.SelfTest, (i + 1) % 2)),
    ]);
  });

  test('a list that was never loaded is empty, and a guard without a list only notes its tag', async () => {
    const guard = step(Op.Guard, Signal.Hpd, Low, { tag: 1 });
    const board = await play([
      ask(Call.Play, 7),
      pass(5),
      load(0, guard, note(2)),
      ask(Call.Play, 0),
      pass(5),
    ]);
    expect(kinds(board.finish())).toEqual([
      '1',
      event(End, 7),
      '1',
      event(Note, 1),
      event(Note, 2),
      event(End, 0),
    ]);
  });

  test('a guard on the supply trips outside its window, in time, and only once', async () => {
    const board = await play([
      call(Call.Window, Signal.SupplyOk, Channel.Supply, u32(10_000, 14_000, 0, 0)),
      load(1, set(Signal.SelfTest, High), set(Signal.SelfTest, Low)),
      load(0, step(Op.Guard, Signal.SupplyOk, Low, { list: 1 })),
      call(Call.Play, 0),
    ]);
    board.finish();
    const startNs = board.clock.nowNs;
    for (const volts of [10.5, 13.5, 14.5, 12, 9]) {
      board.setVolts('SUPPLY', volts);
      board.run(30);
    }
    const tripsUs = board.edgesNs('SELF_TEST', true).map((atNs) => (atNs - startNs) / 1000 - 60_000);
    expect(tripsUs).toHaveLength(1);
    expect(tripsUs[0]).toBeGreaterThanOrEqual(0);
    expect(tripsUs[0]).toBeLessThan(Limit.SupplySampleUs + blurUs + lateUs);
  });

  const guardUs = Math.max(2000, 2 * blurUs);
  test.each([
    [guardUs - blurUs, 0],
    [guardUs + blurUs, 1],
  ])(
    `a pulse of %i us fires a guard of ${guardUs} us %i times, even if its alarm comes early`,
    async (us, times) => {
      const board = await play([
        load(1, set(Signal.SelfTest, High)),
        load(0, step(Op.Guard, Signal.Hpd, High, { list: 1, holdUs: guardUs })),
        call(Call.Play, 0),
      ]);
      board.finish();
      board.run(20);
      board.input('HPD', true);
      board.run(us / 1000);
      board.input('HPD', false);
      board.run(1);
      expect(board.edges.filter(({ pin }) => pin !== 'BL_PWM')).toHaveLength(times);
    },
  );
}
