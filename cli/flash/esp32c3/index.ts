import { Store } from '../../../firmware/board/store-format.js';
import { STORE_OFFSET } from '../../../lib/build/esp32c3/flash-map.js';
import { InputError } from '../../../lib/support/errors.js';
import { listSerialPorts } from '../../connection/discovery.js';
import { isUrl } from '../../connection/tcp.js';
import { greetNative } from '../../connection/usb-jtag-console.js';
import { announce, progressLine } from '../../terminal.js';
import { waitFor } from '../wait.js';
import type { DownloadMode } from './download-mode.js';
import { holdsLeftovers } from './leftovers.js';
import { type Computer, HOLD_BOOT, orNotYet, reachDownloadMode } from './reach.js';

const STORE_BYTES = 2 * Store.SectorBytes;
const GREETING_MS = 1000;
const THIS_COMPUTER = { listPorts: listSerialPorts, restartMs: 20_000 };

interface Options {
  drive?: string;
  port?: string;
  resetSettings?: boolean;
}

export function checkDestination({ drive, port }: Options): void {
  if (drive !== undefined)
    throw new InputError('an ESP32-C3 has no drive; leave --drive out, or name its serial port with --port');
  if (port !== undefined && isUrl(port))
    throw new InputError(`cannot flash through ${port}: give the serial port of a real board`);
}

async function writeImage(chip: DownloadMode, image: Uint8Array): Promise<void> {
  const progress = progressLine('Writing');
  try {
    await chip.write(0, image, progress.update);
  } finally {
    progress.done();
  }
}

async function program(
  chip: DownloadMode,
  path: string,
  image: Uint8Array,
  resetSettings = false,
): Promise<void> {
  let state = 'Nothing was written';
  try {
    await chip.prepare(STORE_OFFSET + STORE_BYTES);
    const hasLeftovers = !resetSettings && holdsLeftovers(await chip.read(STORE_OFFSET, STORE_BYTES));
    announce(`Writing the image to ${path}, and verifying it ...`);
    state = 'The flashing is unfinished';
    await writeImage(chip, image);
    // Only now: the old image, without its settings, might take the panel for another.
    if (resetSettings || hasLeftovers) {
      announce(
        resetSettings
          ? 'Erasing the saved settings ...'
          : "Erasing another firmware's data from where the settings go ...",
      );
      await chip.write(STORE_OFFSET, new Uint8Array(STORE_BYTES).fill(0xff));
    }
    await chip.restart();
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${path}: ${error.message}. ${state}.`);
    // esptool-js throws plain errors too.
    const cause = chip.isLost
      ? 'the board has gone; check its cable'
      : (error as Error).message.replace(/[.!]$/, '');
    throw new InputError(`${path}: ${cause}. ${state}. ${HOLD_BOOT}.`, { cause: error });
  } finally {
    await chip.close();
  }
}

/** Gives what happened, for the user. */
export async function flashEsp32c3(
  image: Uint8Array,
  options: Options,
  computer: Computer = THIS_COMPUTER,
): Promise<string> {
  checkDestination(options);
  const { path, open, chip } = await reachDownloadMode(options.port, computer);
  await program(chip, path, image, options.resetSettings);
  announce('Restarting the board ...');
  const board = await waitFor(() => greetNative(open, GREETING_MS).catch(orNotYet), computer.restartMs);
  if (!board) {
    throw new InputError(
      'the image is written and verified, but the firmware does not answer. Let go of BOOT, tap RESET, and try "panelctl console".',
    );
  }
  await board.conversation.close();
  return `The board took the image, and runs ${board.version}. "panelctl console" talks to it.`;
}
