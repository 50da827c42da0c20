import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { isatty } from 'node:tty';
import type { SerialPort } from 'serialport';
import { InputError } from '../../lib/support/errors.js';
import type { Channel, ChannelEvents } from './link.js';

export const CONSOLE_BAUD = 115200;
const TOUCH_BAUD = 1200;
/** What is left for the port, of the error in rate that a UART can bear. */
const RATE_TOLERANCE = 0.03;
const HANG_UP_POLL_MS = 250;

export class PortBusyError extends InputError {}
export class PortGoneError extends InputError {}
export class PortRateError extends InputError {}

const CAUSES: [RegExp, string, typeof InputError?][] = [
  [/no such file|file not found/i, 'there is no such port', PortGoneError],
  [/permission denied/i, 'permission denied; on Linux, join the group dialout (or uucp) and log in again'],
  [/lock|busy|access denied/i, 'another program is using it', PortBusyError],
  [/inappropriate ioctl|is a directory/i, 'it is not a serial port'],
];

export interface SerialSettings {
  baudRate: number;
  /** With false, closing the port leaves DTR and RTS as they are, and on Windows DTR is never raised. */
  hupcl?: boolean;
  /** Refuses a port that is known to have taken another rate. */
  exactRate?: boolean;
}

/** An import would parse each of its files twice, which a hotkey has no time for. */
export const loadSerialPort = (): typeof import('serialport') => createRequire(import.meta.url)('serialport');

/** On Linux and macOS, serialport can set HUPCL but never clears it. */
function clearHangUp(fd: number): void {
  // Not as the child's standard input, which Node would make blocking for both of us.
  spawnSync('sh', ['-c', 'stty -hupcl <&3'], { stdio: ['ignore', 'ignore', 'ignore', fd] });
}

/** Linux gives a USB-serial chip its nearest rate, without an error. macOS cannot be asked. */
async function requireRate(port: SerialPort, wantedBaud: number): Promise<void> {
  const { baudRate } = (await port.port?.getBaudRate().catch(() => undefined)) ?? {};
  if (!baudRate || Math.abs(baudRate / wantedBaud - 1) <= RATE_TOLERANCE) return;
  await new Promise((resolve) => port.close(resolve));
  throw new PortRateError(`its USB-serial chip gives ${baudRate} baud when asked for ${wantedBaud}`);
}

export async function openPort(path: string, settings: SerialSettings): Promise<SerialPort> {
  const port = new (loadSerialPort().SerialPort)({ path, ...settings, autoOpen: false });
  const error = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (error) {
    const [, cause = error.message, Kind = InputError] =
      CAUSES.find(([pattern]) => pattern.test(error.message)) ?? [];
    throw new Kind(`cannot open ${path}: ${cause}`);
  }
  if (settings.hupcl === false && process.platform !== 'win32' && port.port?.fd) clearHangUp(port.port.fd);
  if (settings.exactRate) await requireRate(port, settings.baudRate);
  return port;
}

/** A port that goes between two reads gives end of file, which serialport tries again for ever. */
function closeOnHangUp(port: SerialPort): void {
  const timer = setInterval(() => {
    const fd = port.port?.fd;
    if (fd && !isatty(fd)) port.close(() => {});
  }, HANG_UP_POLL_MS).unref();
  port.once('close', () => clearInterval(timer));
}

export function channelOf(port: SerialPort, events: ChannelEvents): Channel {
  if (process.platform !== 'win32') closeOnHangUp(port);
  port.on('data', events.data).on('error', events.lost).on('close', events.lost);
  return {
    write: (bytes) => void port.write(bytes),
    // A port that has gone is closed already.
    close: () => new Promise((resolve) => port.close(() => resolve())),
  };
}

export async function openSerial(
  path: string,
  settings: SerialSettings,
  events: ChannelEvents,
): Promise<Channel> {
  return channelOf(await openPort(path, settings), events);
}

/** Closing the USB port at 1200 baud asks for the bootloader, even if the program is dead. */
export async function touchForBootloader(path: string): Promise<void> {
  const channel = await openSerial(path, { baudRate: TOUCH_BAUD }, { data() {}, lost() {} });
  await channel.close();
}
