// What `sim`, `console --sim`, `build` and `flash` share: the choice of panel, board and EDID.

import type { Command } from 'commander';
import type { ImageOptions, NativeImage } from '../lib/build/native/image-type.js';
import type { ProfileOptions } from '../lib/build/profile.js';
import type { Panel } from '../lib/catalogue/types.js';
import { InputError } from '../lib/support/errors.js';
import { loadAndTell, withEdidOptions } from './edid/input.js';
import { checkOutputs } from './outputs.js';
import { announce } from './terminal.js';

export interface SelectionOptions {
  panel?: string;
  board?: string;
  edid?: string;
  index?: number;
  fix?: boolean;
  /** What simulates the board, if anything does. */
  target?: string;
}

export interface BuildOptions extends SelectionOptions {
  resetSettings?: boolean;
  json?: boolean;
}

export interface Built {
  kind: 'uf2' | 'bin' | 'bytecode';
  bytes: Uint8Array;
  /** What was built, and its sizes. */
  summary: string;
  /** The same, for --json. */
  facts: { panel: string; board: string; bytecodeBytes: number; flashBytes?: number; freeRamBytes?: number };
}

export function withSelectionOptions(command: Command): Command {
  return withEdidOptions(
    command
      .option('--panel <id|file>', 'the panel (default: from devsCfg.json, G156HAN03.0)')
      .option('--board <id|file>', 'the adapter board (default: from devsCfg.json, pico)')
      .option('--edid <file>', "an EDID to serve in place of the panel's own, in any form"),
  );
}

export function withBuildOptions(command: Command): Command {
  return withSelectionOptions(command)
    .option('--reset-settings', 'make the image erase saved settings')
    .option('--json', 'print one JSON object');
}

/** The user did not type this value, so an error says where it came from. */
function configured<T>(field: string, load: () => T): T {
  try {
    return load();
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`"${field}" in devsCfg.json: ${error.message}`);
    throw error;
  }
}

/** Loads what the options name, and takes the rest from devsCfg.json. None of it may be among `outputs`. */
export async function loadSelection(
  options: SelectionOptions,
  outputs: (string | undefined)[] = [],
): Promise<ProfileOptions> {
  const { loadConfig } = await import('../lib/build/config.js');
  const { loadBoard, loadPanel, panelCautions, plainBoardCautions } =
    await import('../lib/catalogue/index.js');
  const config = loadConfig();
  const inputs = (['panel', 'board', 'edid'] as const).flatMap((field) => [options[field], config[field]]);
  checkOutputs(outputs, ['devsCfg.json', ...inputs]);
  const configuredPanel = (): Panel => configured('panel', () => loadPanel(config.panel));
  const panel = options.panel === undefined ? configuredPanel() : loadPanel(options.panel);
  let board =
    options.board === undefined
      ? configured('board', () => loadBoard(config.board))
      : loadBoard(options.board);
  // Nobody who names that chip alone means the default Pico.
  if (options.board === undefined && options.target === 'esp32c3' && board.chip !== 'esp32c3')
    board = loadBoard('esp32c3');
  for (const caution of [...panelCautions(panel), ...plainBoardCautions(board, panel)])
    announce(`warning: ${caution}`);
  // A T, a frequency or an EDID that was chosen for one panel means nothing on another.
  const isConfigured = options.panel === undefined || panel.id === configuredPanel().id;
  const { brightness, autostart } = config.tuning;
  const tuning = isConfigured ? config.tuning : { brightness, autostart };
  if (options.edid !== undefined)
    return { panel, board, tuning, edid: loadAndTell(options.edid, options).bytes };
  const edidPath = isConfigured ? config.edid : undefined;
  if (edidPath !== undefined)
    return { panel, board, tuning, edid: configured('edid', () => loadAndTell(edidPath, options)).bytes };
  if (options.index !== undefined || options.fix)
    throw new InputError(`--${options.fix ? 'fix' : 'index'} is for an EDID file; name one with --edid`);
  return { panel, board, tuning };
}

const kilobytes = (bytes: number): string => `${(bytes / 1024).toFixed(1)} KB`;

async function buildNative(options: ImageOptions): Promise<NativeImage & Pick<Built, 'kind' | 'bytes'>> {
  if (options.board.chip === 'esp32c3') {
    const image = await (await import('../lib/build/esp32c3/image.js')).buildImage(options);
    return { ...image, kind: 'bin', bytes: image.bin };
  }
  const image = await (await import('../lib/build/rp2040/image.js')).buildImage(options);
  return { ...image, kind: 'uf2', bytes: image.uf2 };
}

export async function buildFirmware(selection: ProfileOptions, resetSettings = false): Promise<Built> {
  const { board, panel } = selection;
  const profile = (await import('../lib/build/profile.js')).buildProfile(selection);
  const subject = `${panel.id} on ${board.id}`;
  const ids = { panel: panel.id, board: board.id };
  if (board.runtime === 'stock') {
    if (resetSettings)
      announce('note: bytecode cannot erase saved settings; type "defaults" and "save" instead');
    const { buildStockProgram } = await import('../lib/build/stock/program.js');
    const bytes = await buildStockProgram({ board, profile, announce });
    const summary = `${subject}: bytecode ${kilobytes(bytes.length)}`;
    return { kind: 'bytecode', bytes, summary, facts: { ...ids, bytecodeBytes: bytes.length } };
  }
  const bytecode = await (await import('../lib/build/bytecode.js')).firmwareBytecode(announce);
  const { kind, bytes, flashBytes, freeRamBytes } = await buildNative({
    board,
    profile,
    bytecode,
    resetSettings,
    announce,
  });
  const sizes = `bytecode ${kilobytes(bytecode.length)}, flash ${kilobytes(flashBytes)}, free RAM ${kilobytes(freeRamBytes)}`;
  const facts = { ...ids, bytecodeBytes: bytecode.length, flashBytes, freeRamBytes };
  return { kind, bytes, summary: `${subject}: ${sizes}`, facts };
}
