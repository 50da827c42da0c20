import { InputError } from '../../lib/support/errors.js';
import { isUsbJtag, type ListPorts, listSerialPorts, namedPort } from '../connection/discovery.js';
import { connect, findNativeBoard, NoAnswerError } from '../connection/index.js';
import { touchForBootloader } from '../connection/serial.js';
import { isUrl } from '../connection/tcp.js';
import { announce } from '../terminal.js';
import { bootDrivesAmong, copyImage, isBootDrive, mountAdvice, mountPoints } from './drives.js';
import { waitFor } from './wait.js';

export interface Destination {
  drive?: string;
  port?: string;
}

/** The computer that the board is plugged into. */
export interface Computer {
  listPorts: ListPorts;
  mountPoints(): string[];
  mountAdvice(): string | undefined;
  /** How long a drive may take to appear, and to go. */
  mountMs: number;
  unmountMs: number;
}

const THIS_COMPUTER = {
  listPorts: listSerialPorts,
  mountPoints,
  mountAdvice,
  mountMs: 20_000,
  unmountMs: 3000,
};
const BOOTSEL = 'Hold BOOTSEL while you plug the board in, with a cable that carries data, then flash again';
const OTHER_BOARD = 'For an ESP32-C3, add --board esp32c3.';

/** A drive that is named must be there, unless a board is named too, and is about to show it. */
export function checkDestination({ drive, port }: Destination): void {
  if (drive === undefined || port !== undefined || isBootDrive(drive)) return;
  throw new InputError(`${drive} is not an RPI-RP2 drive: it has no INFO_UF2.TXT that says so. ${BOOTSEL}.`);
}

async function enterBootloader(port: string, listPorts: ListPorts): Promise<void> {
  announce(`Asking the board on ${port} to power its panel down and enter its bootloader ...`);
  try {
    const board = await connect({ port, listPorts });
    // The port may go before the reply has been read. The drive shows whether it worked.
    await board.command('bootloader').catch(() => undefined);
    await board.close();
  } catch (error) {
    if (!(error instanceof NoAnswerError) || isUrl(port)) throw error;
    await touchForBootloader(port);
  }
}

async function findDrive({ drive, port }: Destination, computer: Computer): Promise<string> {
  const drives = (): Promise<string[]> =>
    bootDrivesAmong(drive === undefined ? computer.mountPoints() : [drive]);
  const present = await drives();
  if (port === undefined && present.length > 1) {
    throw new InputError(
      `there is more than one RPI-RP2 drive (${present.join(', ')}); choose one with --drive`,
    );
  }
  if (present.length === 1 && (port === undefined || drive !== undefined)) return present[0];

  const ports = await computer.listPorts();
  if (port !== undefined && isUsbJtag(namedPort(port, ports)))
    throw new InputError(`${port} is an ESP32, and this image is for an RP2040. ${OTHER_BOARD}`);
  const running = port ?? (await findNativeBoard(ports))?.path;
  if (running === undefined) {
    const otherwise = '"panelctl build -o panel.uf2" makes a file to copy by hand';
    const hint = ports.some(isUsbJtag) ? ` ${OTHER_BOARD}` : '';
    throw new InputError(computer.mountAdvice() ?? `no board was found. ${BOOTSEL}; or ${otherwise}.${hint}`);
  }
  await enterBootloader(running, computer.listPorts);
  // A drive that was there before belongs to another board.
  const appeared = await waitFor(
    async () => (await drives()).find((folder) => !present.includes(folder)),
    computer.mountMs,
  );
  if (!appeared) throw new InputError(computer.mountAdvice() ?? `no RPI-RP2 drive appeared. ${BOOTSEL}.`);
  return appeared;
}

/** Gives what happened, for the user. */
export async function flashRp2040(
  uf2: Uint8Array,
  destination: Destination,
  computer: Computer = THIS_COMPUTER,
): Promise<string> {
  checkDestination(destination);
  const drive = await findDrive(destination, computer);
  announce(`Copying the image to ${drive} ...`);
  copyImage(drive, uf2);
  return (await waitFor(() => !isBootDrive(drive), computer.unmountMs))
    ? 'The board took the image and restarted. "panelctl console" talks to it.'
    : `The image is on ${drive}, but the drive is still there. If it stays, replug the board and flash again.`;
}
