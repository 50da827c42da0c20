// Finds a board, and finds out whether it speaks plain text (a native image) or Jacdac (the stock runtime).
import { InputError } from '../../lib/support/errors.js';
import { Conversation } from './conversation.js';
import {
  isNativeBoard,
  isStockVendor,
  isUsbJtag,
  type ListPorts,
  listSerialPorts,
  mayBeNativeBoard,
  namedPort,
  NoBoardError,
  onlyPort,
  type PortInfo,
} from './discovery.js';
import type { ByteLink, OpenChannel } from './link.js';
import { ReconnectingLink } from './reconnecting-link.js';
import { CONSOLE_BAUD, openSerial, PortRateError, type SerialSettings } from './serial.js';
import { isUrl, tcpChannel } from './tcp.js';
import { type Greeted, greetEitherWay, greetOnlyNative } from './usb-jtag-console.js';
import { usbJtagChannel } from './usb-jtag.js';

export interface ConnectOptions {
  /** A serial port, or tcp://127.0.0.1:PORT. By default the board is found by its USB id. */
  port?: string;
  listPorts?: ListPorts;
  /** Told when the board goes, and when it is back. */
  onOnline?: (online: boolean) => void;
}

export type Connection = Conversation & { port: string; version: string };

/** One way in which a port may be spoken to. */
interface Dialect {
  open: OpenChannel;
  greetingMs: number;
  /** Gives the console's text, where it travels inside another protocol. */
  unwrap?: (link: ByteLink) => Promise<ByteLink | undefined>;
}

const GREETING_MS = 3000;
/** A simulator may share its computer with a compiler. */
const SIMULATOR_GREETING_MS = 10_000;

/** After a replug, a board that was found by its id is known by its serial number, whatever its new name. */
function serialChannel(info: PortInfo, settings: SerialSettings, follow?: ListPorts): OpenChannel {
  return async (events) => {
    if (!follow) return openSerial(info.path, settings, events);
    const found = (await follow()).find(({ serialNumber }) => serialNumber === info.serialNumber);
    if (!found) throw new InputError(`the board on ${info.path} has gone`);
    return openSerial(found.path, settings, events);
  };
}

async function* serialDialects(
  info: PortInfo,
  named: boolean,
  listPorts: ListPorts,
): AsyncGenerator<Dialect> {
  const plain = (hupcl: boolean, follow?: ListPorts): Dialect => ({
    open: serialChannel(info, { baudRate: CONSOLE_BAUD, hupcl }, follow),
    greetingMs: GREETING_MS,
  });
  if (isNativeBoard(info) || mayBeNativeBoard(info)) return yield plain(true, named ? undefined : listPorts);
  if (!info.vendorId) yield plain(true);
  const { JACDAC_BAUD, openJacdacConsole } = await import('./jacdac.js');
  const looksStock = isStockVendor(info.vendorId);
  if (info.vendorId && !looksStock) yield plain(true);
  // An ESP32 board wires DTR and RTS to its reset, so closing must not drop them.
  yield {
    open: serialChannel(info, { baudRate: JACDAC_BAUD, hupcl: false, exactRate: true }),
    greetingMs: GREETING_MS,
    unwrap: (link) => openJacdacConsole(link, GREETING_MS),
  };
  // The same USB-serial chips may be on an RP2040 board's UART, or on anything else: text needs --port.
  if (looksStock && named) yield plain(false);
}

async function answersAsBoard(info: PortInfo): Promise<boolean> {
  const open = serialChannel(info, { baudRate: CONSOLE_BAUD });
  const connection = await speak({ open, greetingMs: GREETING_MS }, info.path, {});
  await connection?.close();
  return connection !== undefined;
}

/** The one RP2040 that runs this firmware. A port whose serial number is hidden is asked for its version. */
export async function findNativeBoard(ports: PortInfo[]): Promise<PortInfo | undefined> {
  const doubtful = ports.filter(mayBeNativeBoard);
  const answers = await Promise.allSettled(doubtful.map(answersAsBoard));
  const answering = doubtful.filter((_, n) => answers[n].status === 'fulfilled' && answers[n].value);
  const found = onlyPort([...ports.filter(isNativeBoard), ...answering]);
  // A port that would not open may be the board, and the cause says more than "no board" would.
  const refusal = answers.find((answer) => answer.status === 'rejected');
  if (!found && refusal) throw refusal.reason;
  return found;
}

function connectionOf(
  { link, conversation, version }: Greeted,
  port: string,
  options: ConnectOptions,
): Connection {
  if (options.onOnline) link.onOnline = options.onOnline;
  return Object.assign(conversation, { port, version });
}

async function speak(
  dialect: Dialect,
  port: string,
  options: ConnectOptions,
): Promise<Connection | undefined> {
  const link = await ReconnectingLink.open(dialect.open);
  const textLink = dialect.unwrap ? await dialect.unwrap(link) : link;
  const conversation = textLink && new Conversation(textLink);
  const version = await conversation?.greet(dialect.greetingMs);
  if (!conversation || version === undefined) return void (await (conversation ?? link).close());
  return connectionOf({ link, conversation, version }, port, options);
}

/** The port opened, and no firmware answered on it. */
export class NoAnswerError extends InputError {
  constructor(port: string, advice = 'check the port, or run "panelctl flash"') {
    super(`nothing on ${port} answers as a panelctl board; ${advice}`);
  }
}

/** A board on the stock runtime may be running there, and cannot be heard. */
export class SlowPortError extends NoAnswerError {
  constructor(port: string, cause: string) {
    super(
      port,
      `${cause}. The stock runtime's rate is fixed: a CP2102N can do it, and a plain CP2102 cannot`,
    );
  }
}

async function connectTo(info: PortInfo, listPorts: ListPorts, options: ConnectOptions): Promise<Connection> {
  const named = options.port !== undefined;
  if (isUsbJtag(info)) {
    const greeted = await greetEitherWay(usbJtagChannel(info, named ? undefined : listPorts));
    if (!greeted) throw new NoAnswerError(info.path);
    return connectionOf(greeted, info.path, options);
  }
  let failure = new NoAnswerError(info.path);
  for await (const dialect of serialDialects(info, named, listPorts)) {
    const connection = await speak(dialect, info.path, options).catch((error: unknown) => {
      if (!(error instanceof PortRateError)) throw error;
      if (isStockVendor(info.vendorId)) failure = new SlowPortError(info.path, error.message);
    });
    if (connection) return connection;
  }
  throw failure;
}

/** An RP2040 comes first, then an ESP32-C3 with the native image, then a board on the stock runtime. */
async function discover(listPorts: ListPorts, options: ConnectOptions): Promise<Connection> {
  const ports = await listPorts();
  const rp2040 = await findNativeBoard(ports);
  if (rp2040) return connectTo(rp2040, listPorts, options);
  const candidates = ports.filter(({ vendorId }) => isStockVendor(vendorId));
  if (candidates.length > 1) {
    const native = await greetOnlyNative(candidates.filter(isUsbJtag), listPorts);
    if (native) return connectionOf(native, native.path, options);
  }
  const info = onlyPort(candidates);
  if (!info) throw new NoBoardError(ports);
  return connectTo(info, listPorts, options);
}

export async function connect(options: ConnectOptions = {}): Promise<Connection> {
  const { port, listPorts = listSerialPorts } = options;
  if (port === undefined) return discover(listPorts, options);
  if (!isUrl(port)) return connectTo(namedPort(port, await listPorts()), listPorts, options);
  const connection = await speak(
    { open: tcpChannel(port), greetingMs: SIMULATOR_GREETING_MS },
    port,
    options,
  );
  if (!connection) throw new NoAnswerError(port);
  return connection;
}
