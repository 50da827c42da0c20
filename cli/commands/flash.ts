import type { Command } from 'commander';
import type { ProfileOptions } from '../../lib/build/profile.js';
import { InputError } from '../../lib/support/errors.js';
import {
  buildFirmware,
  type BuildOptions,
  type Built,
  loadSelection,
  withBuildOptions,
} from '../build-options.js';
import type { Destination } from '../flash/rp2040.js';
import { announce } from '../terminal.js';

type FlashOptions = BuildOptions & Destination;

const EXAMPLES = `
Examples:
  panelctl flash                           a Pico that is running, or was plugged in with BOOTSEL held
  panelctl flash --panel B156HW03-V0 --reset-settings
  panelctl flash --drive /mnt/RPI-RP2
  panelctl flash --board esp32c3           an ESP32-C3 that is running, or was plugged in with BOOT held
  panelctl flash --board esp32-devkitc --port /dev/ttyUSB0

A running board powers its panel down in order first.`;

async function flashStock(
  selection: ProfileOptions,
  { drive, port, resetSettings }: FlashOptions,
  say: (text: string) => void,
): Promise<Built> {
  const { board } = selection;
  if (drive !== undefined) throw new InputError(`${board.id} has no drive; name its serial port with --port`);
  // A build that fails must do so before the panel goes dark.
  const built = await buildFirmware(selection, resetSettings);
  say(built.summary);
  const { buildProfile } = await import('../../lib/build/profile.js');
  const { flashStockBoard } = await import('../../lib/build/stock/flash.js');
  const { isNativeBoard, isStockVendor, listSerialPorts, mayBeNativeBoard, onlyPort } =
    await import('../connection/discovery.js');
  const { powerDownFirst } = await import('../flash/stock.js');
  const ports = (await listSerialPorts()).filter((info) => !isNativeBoard(info) && !mayBeNativeBoard(info));
  // Among several, discovery would choose a native ESP32-C3, and the board that gets reset would still be lit.
  if (port === undefined) onlyPort(ports.filter(({ vendorId }) => isStockVendor(vendorId)));
  await powerDownFirst({ port, listPorts: async () => ports });
  await flashStockBoard({ board, profile: buildProfile(selection), port, announce });
  return built;
}

async function flashByDrive(
  selection: ProfileOptions,
  options: FlashOptions,
  say: (text: string) => void,
): Promise<Built> {
  const { checkDestination, flashRp2040 } = await import('../flash/rp2040.js');
  checkDestination(options);
  const built = await buildFirmware(selection, options.resetSettings);
  say(built.summary);
  say(await flashRp2040(built.bytes, options));
  return built;
}

async function flashByRom(
  selection: ProfileOptions,
  options: FlashOptions,
  say: (text: string) => void,
): Promise<Built> {
  const { checkDestination, flashEsp32c3 } = await import('../flash/esp32c3/index.js');
  checkDestination(options);
  // The store is erased by itself, which spares writing the 2 MB before it.
  const built = await buildFirmware(selection);
  say(built.summary);
  say(await flashEsp32c3(built.bytes, options));
  return built;
}

async function flash(options: FlashOptions): Promise<void> {
  const selection = await loadSelection(options);
  const { board } = selection;
  const flashNative = board.chip === 'esp32c3' ? flashByRom : flashByDrive;
  const flashBoard = board.runtime === 'stock' ? flashStock : flashNative;
  const { kind, facts } = await flashBoard(selection, options, options.json ? announce : console.log);
  if (options.json) console.log(JSON.stringify({ ok: true, kind, ...facts }));
}

export function register(program: Command): void {
  withBuildOptions(program.command('flash'))
    .description('build the firmware, and put it on the board')
    .option('--drive <folder>', 'the RPI-RP2 drive of an RP2040 in its bootloader (default: found)')
    .option('--port <dev>', 'the serial port of a running board (default: found by USB id)')
    .addHelpText('after', EXAMPLES)
    .action(flash);
}
