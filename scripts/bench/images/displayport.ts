// The figures of pico-dp, in the chip's own time.
import { endsLink } from '../../../lib/trace/aux-link.js';
import { parseAuxRequest } from '../../../lib/trace/aux-transfers.js';
import { phasesMs, Rig } from './rig.js';

const ERASE_MS = 45;

/** From the end of the request's frame, while the console, the fader and on every other trial the flash are at work. */
export async function sleepWriteToDarkMs(slowdown: number, trials = 16): Promise<number> {
  const rig = await Rig.create({ slowdown, board: 'pico-dp' });
  const { world } = rig.bench;
  let writtenMs = NaN;
  world.aux.onFrame(({ from, bytes, endNs }) => {
    const request = from === 'source' && parseAuxRequest(bytes);
    if (request && endsLink(request) && Number.isNaN(writtenMs)) writtenMs = endNs / 1e6;
  });
  rig.command('freq 10000');
  const times = phasesMs(trials, 40).map((phaseMs, trial) => {
    rig.untilLit();
    rig.untilQuiet();
    rig.do(`type brightness ${10 + 5 * trial}`);
    if (trial % 2) rig.do('type save');
    rig.do('flood 4 status');
    rig.bench.runFor(5 + phaseMs);
    writtenMs = NaN;
    rig.do('source-sleep 100');
    rig.until(() => !world.level('BL_ENABLE'), 0.1);
    const ms = (rig.recording.edgesMs('BL_ENABLE', 0).at(-1) ?? NaN) - writtenMs;
    // Or the firmware would take so many short cycles for a fault, and wait longer.
    rig.untilQuiet();
    for (const line of ['off', 'on']) rig.command(line);
    return ms;
  });
  return Math.max(...times);
}

/** With all the rules that a board takes, none of which queues a transfer. It prints the counters after a save. */
const COUNT_DURING_SAVE = {
  'firmware/probe.ts': `
import * as ds from '@devicescript/core';
import { LinkBoard } from './board/link-board';
import { Aux, AuxRule, Call, SaveEdid } from './board/protocol';

function call(code: number, a: number, payloadBytes: number): number {
  const bytes = Buffer.alloc(4 + payloadBytes);
  bytes[0] = code;
  bytes[1] = a;
  return (ds as any)._socketWrite(bytes);
}

const board = new LinkBoard();
call(Call.AuxRules, 0, Aux.Rules * AuxRule.Bytes);
board.save('{}', SaveEdid.None);
for (let tick = 0; tick < 5; tick++) await board.wait(100);
board.write([0, 1, 2, 3].map((counter) => call(Call.AuxCount, counter, 0)).join(' ') + '\\n');
for (;;) await board.wait(100);
`,
};

/** Frames of every length at the fastest rate, with 8 zeros of preamble and 2 us apart, for all of an erase. */
export async function framesLostInErase(slowdown: number): Promise<number> {
  const rig = await Rig.create({ slowdown, board: 'pico-dp', probe: COUNT_DURING_SAVE });
  const { world, clock } = rig.bench;
  rig.do(`set erase-ms ${ERASE_MS}`);
  rig.until(() => world.flash.erases.some((count) => count > 0), 0.05);
  let sent = 0;
  for (const endMs = rig.nowMs + ERASE_MS; rig.nowMs < endMs; sent++) {
    const data = Array<number>(1 + (sent % 16)).fill(sent & 255);
    const head = [sent % 3 ? 0x80 : 0x90, 1, 0, data.length - 1];
    for (const frame of sent % 3 ? [[...head, ...data], [0]] : [head, [0, ...data]]) {
      const endNs = world.aux.send('source', frame, { halfBitNs: 400, preambleZeros: 8, jitterNs: 30 });
      rig.bench.runFor((endNs - clock.nowNs) / 1e6 + 0.002);
    }
  }
  rig.until(() => rig.text.includes('\n'));
  const [requests, unanswered, bad, lost] = rig.text.trim().split(' ').map(Number);
  return Math.abs(sent - requests) + unanswered + bad + lost;
}
