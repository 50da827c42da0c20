import { isDeepStrictEqual } from 'node:util';
import { type BoardSpec, listBoards } from '../../lib/catalogue/index.js';
import { firmwareBytecode } from '../../lib/build/bytecode.js';
import type { ProfileOptions } from '../../lib/build/profile.js';
import { ThinRecording } from '../../lib/capture/thin-recording.js';
import type { Panel } from '../../lib/catalogue/types.js';
import { START_SUPPLY_V } from '../../host-sim/models/rails.js';
import type { ReportInput } from '../../lib/report/input.js';
import {
  defaultScenarioFor,
  listScenarios,
  loadScenario,
  type Scenario,
} from '../../host-sim/sim/scenario.js';
import { simulate, type Simulation } from '../../host-sim/sim/simulate.js';
import { InputError } from '../../lib/support/errors.js';
import { writeUserFile } from '../../lib/support/files.js';
import { VcdWriter } from '../../lib/trace/vcd-writer.js';
import { loadSelection } from '../build-options.js';
import { columns } from '../columns.js';
import type { SimOptions } from '../commands/sim.js';
import { EXIT_LIMIT_BROKEN } from '../exit-status.js';
import { checkOutputs } from '../outputs.js';
import { announce, progressLine } from '../terminal.js';

/** A user's own board file may have kept the id of the one that it was copied from. */
const shippedId = (board: BoardSpec): string | undefined =>
  listBoards().find((each) => isDeepStrictEqual(each, board))?.id;

function printScenarios(json: boolean | undefined): void {
  const scenarios = listScenarios();
  if (json) return console.log(JSON.stringify({ scenarios }));
  console.log(columns(scenarios.map(({ name, summary }) => [name, summary])).join('\n'));
}

async function run(options: SimOptions, selection: ProfileOptions, scenario: Scenario): Promise<Simulation> {
  const vcd =
    options.vcd === undefined
      ? undefined
      : new VcdWriter(options.vcd, selection.board.reactionMs, shippedId(selection.board));
  // The checker sees everything; the pictures get a recording that stays small however long the run is.
  const picture = new ThinRecording();
  const progress = progressLine('Simulating');
  try {
    const simulation = await simulate({
      ...selection,
      scenario,
      target: options.target,
      slowdown: options.slowdown,
      sinks: vcd ? [picture, vcd] : [picture],
      record: false,
      announce,
      onProgress: progress.update,
    });
    vcd?.close(simulation.endMs * 1e6);
    if (!options.json && picture.recording.merged.size + picture.cut.size > 0) {
      simulation.warnings.push(
        'the pictures of this long run leave out some PWM or DDC edges; all were judged',
      );
    }
    return { ...simulation, recording: picture.finish(0, simulation.endMs * 1e6) };
  } finally {
    progress.done();
  }
}

/** A run that lights nothing breaks nothing, and must not pass for a proof of the panel's file. */
function darkRunWarnings({ recording }: Simulation, { blPwr }: Panel): string[] {
  if (recording.edgesMs('BL_ENABLE', 1).length > 0) return [];
  const warning = 'the backlight never came on, so its limits were not tried';
  if (blPwr.minV <= START_SUPPLY_V && START_SUPPLY_V <= blPwr.maxV) return [warning];
  const event = `0 supply ${(blPwr.minV + blPwr.maxV) / 2} 0`;
  return [
    `${warning}; the supply starts at ${START_SUPPLY_V} V, so this panel needs a scenario with "${event}"`,
  ];
}

async function writePictures({ html, svg }: SimOptions, input: ReportInput): Promise<void> {
  if (html !== undefined) writeUserFile(html, (await import('../../lib/report/html.js')).htmlReport(input));
  if (svg !== undefined) writeUserFile(svg, (await import('../../lib/report/svg.js')).svgDiagram(input));
}

async function describeTarget({ board }: ProfileOptions, target: string): Promise<string> {
  if (board.runtime === 'stock') return "DeviceScript's VM and a model of the stock runtime";
  const size = `${(await firmwareBytecode()).length} bytes of bytecode`;
  if (target === 'esp32c3') return `the image in our ESP32-C3 emulator, ${size}`;
  return target === 'vm' ? `DeviceScript's VM, ${size}` : `the UF2 in the rp2040js emulator, ${size}`;
}

export async function runSim(options: SimOptions): Promise<void> {
  if (options.listScenarios) return printScenarios(options.json);
  if (options.slowdown > 1 && options.target === 'vm')
    throw new InputError('--slowdown is for the emulated chip; add --target rp2040 or esp32c3');
  const outputs = [options.vcd, options.html, options.svg];
  checkOutputs(outputs, [options.scenario]);
  const selection = await loadSelection(options, outputs);
  const { panel, board } = selection;
  const scenario =
    options.scenario === undefined ? defaultScenarioFor(panel) : loadScenario(options.scenario);
  const simulation = await run(options, selection, scenario);
  simulation.warnings.push(...darkRunWarnings(simulation, panel));
  const { ok, violations, warnings, timings, rules, i2c, endMs, recording, transcript } = simulation;

  const title = `${panel.id} on ${board.id}, scenario ${scenario.name}`;

  await writePictures(options, { title, panel, recording, verdict: simulation, console: transcript });
  if (options.json) {
    const subject = { panel: panel.id, board: board.id, target: options.target, scenario: scenario.name };
    const details = { console: simulation.console, i2c, timings, rules, endMs };
    console.log(JSON.stringify({ ok, ...subject, violations, warnings, ...details }));
  } else {
    const { describeSimulation } = await import('./describe.js');
    console.log(`${title}\nRan on ${await describeTarget(selection, options.target)}\n`);
    console.log(describeSimulation(simulation, selection.edid ?? panel.edid));
  }
  if (!simulation.ok) process.exitCode = EXIT_LIMIT_BROKEN;
}
