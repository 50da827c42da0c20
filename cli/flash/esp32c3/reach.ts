// Finds the board and brings it to download mode, never by a reset: that would drop a lit panel's supplies at once.
import { InputError } from '../../../lib/support/errors.js';
import { isUsbJtag, type ListPorts, namedPort, onlyPort, type PortInfo } from '../../connection/discovery.js';
import type { OpenChannel } from '../../connection/link.js';
import { PortGoneError } from '../../connection/serial.js';
import { type Greeted, greetEitherWay } from '../../connection/usb-jtag-console.js';
import { usbJtagChannel } from '../../connection/usb-jtag.js';
import { announce } from '../../terminal.js';
import { powerDownFirst } from '../stock.js';
import { waitFor } from '../wait.js';
import { DownloadMode } from './download-mode.js';

export const HOLD_BOOT = 'Hold BOOT while you plug the board in, or while you tap RESET, then flash again';
/** The port may go before the reply has been read. */
const REPLY_MS = 1000;

/** The computer that the board is plugged into. */
export interface Computer {
  listPorts: ListPorts;
  /** How long a board may take to power its panel down and restart, and its port to come back. */
  restartMs: number;
}

export interface Reached {
  path: string;
  /** Opens the same board again, under whatever name it has by then. */
  open: OpenChannel;
  chip: DownloadMode;
}

type Found = Omit<Reached, 'chip'> & { answer: DownloadMode | Greeted };

/** A port that is on its way out or back may be missing, busy, or not yet open to this user. */
export function orNotYet(error: unknown): undefined {
  if (!(error instanceof InputError)) throw error;
}

function candidates(port: string | undefined, ports: PortInfo[]): PortInfo[] {
  if (port === undefined) return ports.filter(isUsbJtag);
  const info = namedPort(port, ports);
  if (info.vendorId !== undefined && !isUsbJtag(info))
    throw new InputError(`${port} is not the USB port of an ESP32-C3 itself, whose id is 303A:1001`);
  return [info];
}

async function ask(info: PortInfo, isNamed: boolean, listPorts: ListPorts): Promise<Found | undefined> {
  const open = usbJtagChannel(info, listPorts);
  try {
    const answer = (await DownloadMode.open(open)) ?? (await greetEitherWay(open));
    return answer && { path: info.path, open, answer };
  } catch (error) {
    // A blank board restarts again and again, and its port comes and goes.
    if (error instanceof PortGoneError && (!isNamed || isUsbJtag(info))) return undefined;
    throw error;
  }
}

const leave = ({ answer }: Found): Promise<void> =>
  (answer instanceof DownloadMode ? answer : answer.conversation).close();

async function findBoard(port: string | undefined, listPorts: ListPorts): Promise<Found> {
  const ports = candidates(port, await listPorts());
  const outcomes = await Promise.allSettled(ports.map((info) => ask(info, port !== undefined, listPorts)));
  const found = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' && outcome.value) || []);
  const refusal = outcomes.find((outcome) => outcome.status === 'rejected');
  if (found.length > 1 || refusal) await Promise.all(found.map(leave));
  // The port that would not open may be the board that is meant, so no other is overwritten in its place.
  if (refusal?.reason instanceof InputError && ports.length > 1)
    throw new InputError(`${refusal.reason.message}. If that is not the board, name the board with --port`);
  if (refusal) throw refusal.reason;
  const board = onlyPort(found);
  if (board) return board;
  if (ports.length === 0)
    throw new InputError(`no board was found. ${HOLD_BOOT}, with a cable that carries data.`);
  const paths = ports.map(({ path }) => path).join(' or ');
  throw new InputError(`nothing on ${paths} runs panelctl or is in download mode. ${HOLD_BOOT}.`);
}

export async function reachDownloadMode(
  port: string | undefined,
  { listPorts, restartMs }: Computer,
): Promise<Reached> {
  const found = await findBoard(port, listPorts);
  const { path, open, answer } = found;
  if (answer instanceof DownloadMode) return { path, open, chip: answer };
  if (answer.isStock) {
    await leave(found);
    await powerDownFirst({ port: path, listPorts });
    throw new InputError(
      `the board on ${path} runs the stock runtime, which cannot enter download mode. Its panel is off now. ${HOLD_BOOT}.`,
    );
  }
  announce(`Asking the board on ${path} to power its panel down and enter download mode ...`);
  const reply = await answer.conversation.exchange('bootloader', REPLY_MS).catch(orNotYet);
  await leave(found);
  if (reply?.error !== undefined) throw new InputError(`the board refused: ${reply.error}`);
  const chip = await waitFor(() => DownloadMode.open(open).catch(orNotYet), restartMs);
  if (!chip) throw new InputError(`the board did not come back in download mode. ${HOLD_BOOT}.`);
  return { path, open, chip };
}
