// Programs that show the VM's and the board's timing on a pin.
import { Level, Limit, List, Op, Signal, Step } from '../../../firmware/board/protocol.js';

export const TURNS = 200;
export const STRETCHES = 10;
export const HOLD_US = 997;

/** The whole firmware, with one statement before all of its own. */
export const FIRST_STATEMENT = {
  'firmware/probe.ts': `import './probe-first';\nimport './main';\n`,
  'firmware/probe-first.ts': `
import * as ds from '@devicescript/core';
import { Call, Level, Signal } from './board/protocol';
const call = Buffer.alloc(4);
call[0] = Call.Set;
call[1] = Signal.StatusLed;
call[2] = Level.High;
(ds as any)._socketOpen('board', 1);
(ds as any)._socketWrite(call);
`,
};

/** The LED is lit for four stretches in turn: nothing, an empty loop, a loop that adds, and one that calls. */
export const LOOPS = {
  'firmware/probe.ts': `
import { LinkBoard } from './board/link-board';
import { Level, Signal } from './board/protocol';

class Counter {
  total = 0;
  add(amount: number): void {
    this.total += amount;
  }
}

function measure(board: LinkBoard, counter: Counter, kind: number): void {
  let sum = 0;
  board.set(Signal.StatusLed, Level.High);
  if (kind === 1) for (let i = 0; i < ${TURNS}; i++) {}
  if (kind === 2) for (let i = 0; i < ${TURNS}; i++) sum += i;
  if (kind === 3) for (let i = 0; i < ${TURNS}; i++) counter.add(i);
  board.set(Signal.StatusLed, Level.Low);
}

const board = new LinkBoard();
const counter = new Counter();
for (let stretch = 0; stretch < ${4 * STRETCHES}; stretch++) {
  await board.wait(1);
  measure(board, counter, stretch % 4);
}
while (true) await board.wait(50);
`,
};

function step(op: Op, signal: number, level: Level, holdUs = 0, list: number = List.None): string {
  const bytes = Buffer.alloc(Step.Bytes);
  bytes.set([op, signal, level, list]);
  bytes.writeUInt32LE(holdUs, Step.HoldUs);
  bytes.writeUInt32LE(Limit.ForeverUs, Step.TimeoutUs);
  return bytes.toString('hex');
}

const FULL_LIST = step(Op.Wait, Signal.Hpd, Level.High, 1000).repeat(Limit.ListSteps);
const TOGGLING_LIST = [
  ...[Signal.Alive, Signal.SupplyOk, Signal.SourceActive].map((signal) =>
    step(Op.Guard, signal, Level.Low, 100_000),
  ),
  ...[Level.High, Level.Low].flatMap((level) => [
    step(Op.Set, Signal.LcdVccEn, level),
    step(Op.Wait, Signal.LcdVccEn, level, HOLD_US),
  ]),
  step(Op.Goto, 0, Level.Low, 0, 0),
].join('');

/**
 * A list toggles LCD_VCC_EN for ever, which keeps the ADC at its fastest. Meanwhile the program does all that
 * takes the board's lock or its interrupts: it reloads a full list, fades at 20 kHz, echoes, and saves.
 */
export const LIST_UNDER_LOAD = {
  'firmware/probe.ts': `
import { LinkBoard } from './board/link-board';
import { Channel, Level, Limit, SaveEdid, Signal } from './board/protocol';

const board = new LinkBoard();
const fullList = Buffer.from('${FULL_LIST}', 'hex');
const duties: number[] = [];
for (let i = 1; i <= Limit.FadePoints; i++) duties.push(i * 450);

board.window(Signal.VccOn, Channel.LcdVcc, { lowMv: 330, highMv: 60000, supplyPermille: 0, hysteresisMv: 50 });
board.window(Signal.VccUp, Channel.LcdVcc, { lowMv: 2970, highMv: 60000, supplyPermille: 0, hysteresisMv: 50 });
board.window(Signal.BlOn, Channel.BlPwr, { lowMv: 0, highMv: 60000, supplyPermille: 100, hysteresisMv: 50 });
board.window(Signal.BlUp, Channel.BlPwr, { lowMv: 0, highMv: 60000, supplyPermille: 900, hysteresisMv: 50 });
board.window(Signal.SupplyOk, Channel.Supply, { lowMv: 5000, highMv: 21000, supplyPermille: 0, hysteresisMv: 50 });
board.watch(1 << Signal.Hpd);
board.set(Signal.SourceHpd, Level.High);
board.pwm(50000, 12500, duties);
board.set(Signal.Pwm, Level.High);
board.load(0, Buffer.from('${TOGGLING_LIST}', 'hex'));
board.play(0);

let saveDueMs = 0;
for (let turn = 1; ; turn++) {
  const event = await board.wait(0);
  if (event.data) board.write(event.data.toString('hex'));
  board.load(1, fullList);
  if (turn % 16 === 0) board.pwm(50000, 12500, duties);
  if (event.nowMs >= saveDueMs) {
    saveDueMs = event.nowMs + 200;
    board.save('{}', SaveEdid.Served);
  }
}
`,
};
