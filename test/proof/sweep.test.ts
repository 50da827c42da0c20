import { describe, test } from 'vitest';
import { PANEL_IDS, run } from '../support/sim.js';
import { Dice } from './dice.js';
import { INJECTIONS, SEED, SOAK } from './faults.js';
import { shippedOn } from './storm-hardware.js';
import { replayError } from './storm.js';
import { type Event, runTrial } from './trial.js';

const OFF_AT_MS = 1000;
const SAMPLE = 8;

const everyMs = (fromMs: number, toMs: number) =>
  Array.from({ length: Math.ceil(toMs - fromMs) + 1 }, (_, i) => Math.floor(fromMs) + i);

describe.each(shippedOn('pico').filter(({ panel }) => PANEL_IDS.includes(panel.id)))(
  '$panel.id',
  async (hardware) => {
    const { recording } = await run(`${OFF_AT_MS} type off\n1500 end`, { panel: hardware.panel });
    const upMs = everyMs(recording.edgesMs('LCD_VCC_EN', 1)[0] - 2, recording.edgesMs('BL_ENABLE', 1)[0] + 2);
    const downMs = everyMs(OFF_AT_MS + 1, recording.edgesMs('LCD_VCC_EN', 0)[0] + 8);

    test.each(Object.keys(INJECTIONS))(
      `survives %s at ${SOAK ? 'every' : 'sampled'} ms of power-up and power-down`,
      async (kind) => {
        const dice = new Dice(`${SEED} ${kind} ${hardware.panel.id}`);
        const sample = Array.from({ length: SAMPLE }, (_, i) => dice.pick(...(i % 2 ? upMs : downMs)));
        for (const atMs of SOAK ? [...upMs, OFF_AT_MS - 1, OFF_AT_MS, ...downMs] : sample) {
          const events: Event[] = atMs >= OFF_AT_MS - 1 ? [[OFF_AT_MS, 'type off']] : [];
          for (const [afterMs, text] of INJECTIONS[kind]) events.push([Math.max(atMs + afterMs, 0), text]);
          events.sort(([a], [b]) => a - b);
          const outcome = await runTrial(hardware, events, 0, {});
          if (outcome.failure) throw replayError(hardware, outcome, {});
        }
      },
    );
  },
);
