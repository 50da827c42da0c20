import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { InputError } from '../../support/errors.js';
import { cacheFolder } from '../../support/paths.js';
import { runCompiler } from '../bytecode.js';
import { devicescriptCliFolder } from '../vm-module.js';
import { devsBoard } from './devs-board.js';
import { packProfile, stockProject, type StockBuild } from './project.js';
import { type RuntimeOptions, stockRuntime } from './runtime-release.js';

export interface StockFlashOptions extends StockBuild, RuntimeOptions {
  /** The board's serial port. By default `devs` looks for it. */
  port?: string;
  /** The script to run as `devs`, in place of the one in @devicescript/cli. */
  devsScript?: string;
}

const TIMEOUT_MS = 300_000;
/** `devs` would ask for 1,500,000, which a CP2102 cannot do. */
const FLASH_BAUD = 460_800;
const QUOTED_LINES = 12;

/** What `devs` and its tools say when they fail, and what the user can do about it. */
const CAUSES: [RegExp, string][] = [
  [/EADDRINUSE/, '`devs` needs the local ports 8081 and 8082; close the DeviceScript tools that hold them'],
  [
    /esptool\.py not found|please update your esptool/,
    'esptool 4.5 or later is needed to write to the chip; install it with "pip install \'esptool<5\'"',
  ],
  [/failed to require package "serialport"/, 'the serialport package cannot be loaded; reinstall panelctl'],
  [/more than one port viable/, 'several serial ports could be the board; name one with --port'],
  [
    /port \S+ not found|no (serial|viable) ports found/,
    'the board was not found; plug it in with a data cable, or name its serial port with --port',
  ],
  [/Permission denied/, 'the serial port may not be opened; on Linux, join the group "dialout"'],
  [/Can't start flashing/, 'the chip did not enter its bootloader; plug it in with BOOT held, and try again'],
  [/Chip mismatch/, 'the connected chip is not the one in the board file; choose another --board'],
];

export function explainDevsFailure(output: string): InputError {
  const cause = CAUSES.find(([pattern]) => pattern.test(output))?.[1];
  const lastLines = output.trim().split('\n').slice(-QUOTED_LINES).join('\n  ');
  return new InputError(cause ?? `\`devs\` failed:\n  ${lastLines}`);
}

async function runDevs(script: string, folder: string, args: string[]): Promise<void> {
  try {
    await promisify(execFile)(process.execPath, [script, ...args], {
      cwd: folder,
      timeout: TIMEOUT_MS,
      env: { ...process.env, NO_UPDATE_NOTIFIER: '1', XDG_CONFIG_HOME: folder },
    });
  } catch (error) {
    const {
      stdout = '',
      stderr = '',
      killed,
    } = error as { stdout?: string; stderr?: string; killed?: boolean };
    const ending = killed ? `\nstopped after ${TIMEOUT_MS / 1000} s` : '';
    throw explainDevsFailure(stripVTControlCharacters(stdout + stderr) + ending);
  }
}

/**
 * Installs the runtime and the program as one image, which replaces the saved settings too. `devs`
 * joins the two, and writes the image with the chip's own tool.
 */
export async function flashStockBoard(options: StockFlashOptions): Promise<void> {
  const { board, port, announce, devsScript = join(devicescriptCliFolder(), 'devicescript') } = options;
  const family = board.chip.startsWith('esp32') ? 'esp32' : board.chip.replace(/w$/, '');
  if (port !== undefined && family !== 'esp32')
    throw new InputError(`${board.id} is flashed through a USB drive, so --port does not apply`);
  const { id } = devsBoard(board);
  const project = stockProject(board, packProfile(options.profile));
  const folder = cacheFolder('stock', id);
  const runtime = await stockRuntime(board.chip, options);
  await runCompiler(project, folder);

  // `devs` downloads the latest release, unchecked, unless it finds a file here that is under a day old.
  const downloads = join(folder, '.devicescript', 'cache');
  mkdirSync(downloads, { recursive: true });
  writeFileSync(join(downloads, runtime.name), runtime.bytes);

  // `devs flash` takes the flash offset from the name that `devs bundle` gives the image.
  const imageFolder = join(folder, '.devicescript', 'bin');
  const images = (): string[] => readdirSync(imageFolder).filter((name) => name.startsWith('bundle-'));
  for (const name of images()) rmSync(join(imageFolder, name));
  announce?.('Adding the program to the runtime ...');
  await runDevs(devsScript, folder, ['bundle', '--ignore-missing-config', '--board', id, project.entry]);
  const [image] = images();
  if (!image) throw new InputError('`devs bundle` ended without writing an image');

  announce?.(`Writing to the ${board.name} ...`);
  const portArgs = port === undefined ? [] : [`--port=${port}`];
  if (family === 'esp32') portArgs.push(`--baud=${FLASH_BAUD}`);
  const fileArgs = ['--file', join(imageFolder, image)];
  await runDevs(devsScript, folder, ['flash', family, '--board', id, '--once', ...fileArgs, ...portArgs]);
  announce?.('Done. If the board does not start by itself, press its reset button.');
}
