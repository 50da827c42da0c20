// Behind one USB id may be the native image, the stock runtime, or somebody else's program.
import { setTimeout as sleep } from 'node:timers/promises';
import { CLEAR_LINE_GENTLY, Conversation } from './conversation.js';
import { type ListPorts, onlyPort, type PortInfo } from './discovery.js';
import type { ByteLink, OpenChannel } from './link.js';
import { ReconnectingLink } from './reconnecting-link.js';
import { usbJtagChannel } from './usb-jtag.js';

const GREETING_MS = 3000;
/** A native image answers well within this, unless it is starting or erasing its flash. */
const PROMPT_MS = 150;

export interface Greeted {
  link: ReconnectingLink;
  conversation: Conversation;
  version: string;
  isStock?: boolean;
}

const textOn = (link: ByteLink): Conversation => new Conversation(link, undefined, CLEAR_LINE_GENTLY);

/** Gives nothing, with the port closed, unless a native image answers. */
export async function greetNative(
  open: OpenChannel,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<Greeted | undefined> {
  const link = await ReconnectingLink.open(open);
  const conversation = textOn(link);
  const version = await conversation.greet(timeoutMs, signal);
  return version === undefined ? void (await link.close()) : { link, conversation, version };
}

/**
 * Text goes first, and Jacdac joins it if that is not answered promptly. The stock runtime drops whatever
 * is outside a frame, and the frame that looks for it holds no line end, so neither runs the other's probe.
 */
export async function greetEitherWay(open: OpenChannel): Promise<Greeted | undefined> {
  const link = await ReconnectingLink.open(open);
  const text = textOn(link);
  const settled = new AbortController();
  const greeting = text.greet(GREETING_MS, settled.signal);
  const prompt = await Promise.race([greeting, sleep(PROMPT_MS, undefined, { ref: false })]);
  if (prompt !== undefined) return { link, conversation: text, version: prompt };

  void greeting.then((version) => version !== undefined && settled.abort());
  const { openJacdacConsole } = await import('./jacdac.js');
  const stock = await openJacdacConsole(link, GREETING_MS, settled.signal);
  settled.abort();
  const conversation = stock ? new Conversation(stock) : text;
  // A native image that was late is greeted anew, which takes the frames out of its line.
  const isThere = stock !== undefined || (await greeting) !== undefined;
  const version = isThere ? await conversation.greet(GREETING_MS) : undefined;
  if (version === undefined) return void (await conversation.close());
  return { link, conversation, version, isStock: stock !== undefined };
}

/** The one native image among several ports. Once it has answered, silent ones are waited for only briefly. */
export async function greetOnlyNative(
  ports: PortInfo[],
  listPorts: ListPorts,
): Promise<(Greeted & { path: string }) | undefined> {
  const found: (Greeted & { path: string })[] = [];
  const refusals: unknown[] = [];
  const enough = new AbortController();
  const ask = async (info: PortInfo): Promise<void> => {
    const greeted = await greetNative(usbJtagChannel(info, listPorts), GREETING_MS, enough.signal);
    if (!greeted) return;
    found.push({ ...greeted, path: info.path });
    setTimeout(() => enough.abort(), PROMPT_MS).unref();
  };
  await Promise.race([
    Promise.all(ports.map((info) => ask(info).catch((error: unknown) => void refusals.push(error)))),
    // Another program's port may be slow to open or to close, which then goes on behind the command.
    new Promise((resolve) => enough.signal.addEventListener('abort', resolve)),
  ]);
  if (found.length > 1) await Promise.all(found.map(({ link }) => link.close()));
  // A port that would not open may be the board, and the cause says more than "no board" would.
  if (found.length === 0 && refusals.length > 0) throw refusals[0];
  return onlyPort(found.sort((a, b) => a.path.localeCompare(b.path)));
}
