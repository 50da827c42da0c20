import type { Command } from 'commander';
import { writeUserFile } from '../../lib/support/files.js';
import { buildFirmware, type BuildOptions, loadSelection, withBuildOptions } from '../build-options.js';
import { announce } from '../terminal.js';

const EXAMPLES = `
Examples:
  panelctl build -o panel.uf2
  panelctl build --panel B156HW03-V0 --edid mine.hex -o panel.uf2
  panelctl build --board esp32c3 -o panel.bin
  panelctl build --board esp32-devkitc -o panel.devs`;

async function build(options: BuildOptions & { output: string }): Promise<void> {
  const { output } = options;
  const selection = await loadSelection(options, [output]);
  const { bytes, kind, summary, facts } = await buildFirmware(selection, options.resetSettings);
  writeUserFile(output, bytes);
  if (kind !== 'uf2' && /\.uf2$/i.test(output))
    announce(
      `warning: ${output} holds ${kind === 'bin' ? 'an ESP32 image' : kind}, not a UF2; "panelctl flash" puts it on ${facts.board}`,
    );
  console.log(
    options.json ? JSON.stringify({ ok: true, output, kind, ...facts }) : `${summary}\nWrote ${output}`,
  );
}

export function register(program: Command): void {
  withBuildOptions(program.command('build'))
    .description('build a UF2 for an RP2040 board, an image for esp32c3, or bytecode for a stock ESP32 board')
    .requiredOption('-o, --output <file>', 'the file to write')
    .addHelpText('after', EXAMPLES)
    .action(build);
}
