import { type Command, InvalidArgumentError, Option } from 'commander';
import type { TargetName } from '../../host-sim/sim/create-target.js';
import { type SelectionOptions, withSelectionOptions } from '../build-options.js';

export interface SimOptions extends SelectionOptions {
  target: TargetName;
  slowdown: number;
  scenario?: string;
  listScenarios?: boolean;
  vcd?: string;
  html?: string;
  svg?: string;
  json?: boolean;
}

const EXAMPLES = `
Examples:
  panelctl sim
  panelctl sim --panel B156HW03-V0 --scenario video-loss --html report.html
  panelctl sim --target esp32c3 --scenario unplug
  panelctl sim --target rp2040 --scenario my-scenario.txt --vcd trace.vcd --json

The exit status is 1 if the controller or the board broke a limit. One that the scenario
makes the panel, source or supply break is reported, and gives 0.`;

function parseSlowdown(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > 64)
    throw new InvalidArgumentError('Use 1 to 64.');
  return Number(text);
}

export function register(program: Command): void {
  withSelectionOptions(program.command('sim'))
    .description('run the firmware against a simulated panel, and check every limit')
    .addOption(
      new Option('--target <name>', "DeviceScript's VM, or the image in a chip emulator")
        .choices(['vm', 'rp2040', 'esp32c3'])
        .default('vm'),
    )
    .option('--slowdown <n>', 'in an emulator, make each instruction take n times as long', parseSlowdown, 1)
    .option('--scenario <name|file>', 'what happens, and when (default: demo)')
    .option('--list-scenarios', 'list the named scenarios')
    .option('--vcd <file>', 'write the trace, for GTKWave, sigrok or `panelctl check`')
    .option('--html <file>', 'write an interactive timing diagram')
    .option('--svg <file>', 'write the diagram as a picture')
    .option('--json', 'print one JSON object')
    .addHelpText('after', EXAMPLES)
    .action(async (options: SimOptions) => (await import('../sim/run.js')).runSim(options));
}
