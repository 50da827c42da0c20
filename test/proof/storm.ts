import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TargetOptions } from '../../host-sim/sim/create-target.js';
import { Dice } from './dice.js';
import { SEED } from './faults.js';
import { drawStorm } from './storm-draw.js';
import { drawHardware, type Hardware, shippedOn } from './storm-hardware.js';
import { type Event, type Outcome, runTrial } from './trial.js';

export interface StormOptions extends TargetOptions {
  hardware: 'shipped' | 'generated';
  /** The board that is used, or that the generated ones start from. By default, the target's own. */
  boardId?: string;
}

/** Simulated time is dear on the image, and drawing a pair of files is dear on either. */
const SIZES = {
  vm: { events: 400, longestDelayMs: 10_000, stormsPerPair: 2 },
  image: { events: 30, longestDelayMs: 600, stormsPerPair: 1 },
};

/** Writes a failure's files, and gives the error that says how to replay it. */
export function replayError(
  { panel, board, files }: Hardware,
  { failure, scenario }: Outcome,
  { target }: TargetOptions,
) {
  const folder = mkdtempSync(join(tmpdir(), 'panelctl-storm-'));
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const json = (name: 'panel' | 'board') => write(`${name}.json`, JSON.stringify(files![name], null, 2));
  const flags = [
    files ? `--board ${json('board')} --panel ${json('panel')}` : `--board ${board.id} --panel ${panel.id}`,
    ...(typeof target === 'string' ? [`--target ${target}`] : []),
    `--scenario ${write('storm.txt', scenario)}`,
  ];
  return new Error(`${failure}\nReplay it: panelctl sim ${flags.join(' ')}`);
}

/** Takes out every stretch of events without which it fails in the same way. */
async function shrink(events: Event[], outcome: Outcome, run: (events: Event[]) => Promise<Outcome>) {
  const kind = ({ failure }: Outcome) => failure?.split(' ')[0];
  for (
    let length = Math.ceil(events.length / 2);
    length >= 1;
    length = length > 1 ? Math.ceil(length / 2) : 0
  )
    for (let end = events.length; end > 0; end -= length) {
      // Without its `connect`, a mistyped panel would be another storm.
      const fewer = events.filter(
        ([, text], i) => i < end - length || i >= end || text.startsWith('connect'),
      );
      const next = await run(fewer);
      if (kind(next) === kind(outcome)) [events, outcome] = [fewer, next];
    }
  return outcome;
}

/** Storms without end, the same for one seed. */
function* storms(options: StormOptions, seed: number) {
  const size = SIZES[options.target === 'rp2040' || options.target === 'esp32c3' ? 'image' : 'vm'];
  const { boardId = options.target === 'esp32c3' ? 'esp32c3' : 'pico' } = options;
  const shipped = shippedOn(boardId);
  for (let pair = 0; ; pair++) {
    const dice = new Dice(`${seed} ${options.hardware} ${pair}`);
    const hardware =
      options.hardware === 'shipped' ? shipped[pair % shipped.length] : drawHardware(dice, boardId);
    for (let n = 0; n < size.stormsPerPair; n++) {
      const events = drawStorm(dice, hardware, dice.int(1, size.events), size.longestDelayMs);
      const lingerMs = dice.oneIn(4) ? 3000 : 1;
      yield { hardware, events, run: (some: Event[]) => runTrial(hardware, some, lingerMs, options) };
    }
  }
}

/** Runs storms until `eventCount` events have passed, and counts how they ended. */
export async function checkStorms(eventCount: number, options: StormOptions, seed = SEED) {
  const tally: Record<string, number> = { events: 0 };
  for (const { hardware, events, run } of storms(options, seed)) {
    const outcome = await run(events);
    if (outcome.failure) throw replayError(hardware, await shrink(events, outcome, run), options);
    tally[outcome.ending] = (tally[outcome.ending] ?? 0) + 1;
    if (outcome.ending !== 'void') tally.events += events.length;
    if (tally.events >= eventCount) break;
  }
  return tally;
}
