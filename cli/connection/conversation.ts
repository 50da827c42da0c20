// Commands and their replies, on a console that echoes and may be answering another port as well.
import { InputError } from '../../lib/support/errors.js';
import type { ByteLink } from './link.js';

/** Drops any unfinished line. On release 0.1.0, the first may only end an escape sequence. */
const CLEAR_LINE = '\x03\x03';
/** The same for a device that may be anything: Ctrl-C would end a MicroPython program. */
export const CLEAR_LINE_GENTLY = '\x15\x15';
const LINE_BYTES = 256;
/** Bounds what a device that is not a board can make us keep. */
const KEPT_CHARS = 4096;
const REPLY_TIMEOUT_MS = 10_000;
const GREETING_TRY_MS = 1000;

export interface Reply {
  /** Without the echo, and without the last line. */
  lines: string[];
  /** What follows "error: ". */
  error?: string;
}

/** Takes each line that is printed, and gives the reply once it is whole. */
function replyReader(sent: string): (line: string) => Reply | undefined {
  // The echo of any other line is edited, so it is only known by coming first.
  const echoesAsSent = /^[ -~]*$/.test(sent) && sent.length <= LINE_BYTES;
  let lines: string[] | undefined;
  return (line) => {
    if (!lines) {
      if (echoesAsSent && !line.endsWith(sent)) return undefined;
      lines = [];
      // A line with nothing left in it gets no answer.
      const typed = line.split('\b \b').reduce((kept, next) => kept.slice(0, -1) + next);
      return typed.trim() === '' && sent.length <= LINE_BYTES ? { lines } : undefined;
    }
    if (line === 'ok') return { lines };
    if (line.startsWith('error: ')) return { lines, error: line.slice('error: '.length) };
    lines.push(line);
    return undefined;
  };
}

export class Conversation {
  private readonly listeners: ((text: string) => void)[] = [];
  private onLine?: (line: string) => void;
  private partial = '';
  private greeting = false;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly link: ByteLink,
    private readonly replyTimeoutMs = REPLY_TIMEOUT_MS,
    private readonly clearLine = CLEAR_LINE,
  ) {
    link.onData((bytes) => this.receive(Buffer.from(bytes).toString('latin1')));
  }

  write(text: string): void {
    this.link.write(Buffer.from(text));
  }

  onText(listener: (text: string) => void): void {
    this.listeners.push(listener);
  }

  close(): Promise<void> {
    return this.link.close();
  }

  /** Gives the reply's lines, without the echo and the "ok". A reply of "error:" is thrown. */
  async command(line: string): Promise<string[]> {
    const { lines, error } = await this.exchange(line);
    if (error !== undefined) throw new InputError(error);
    return lines;
  }

  async exchange(line: string, timeoutMs = this.replyTimeoutMs): Promise<Reply> {
    if (/[\r\n]/.test(line)) throw new InputError('a command must be one line');
    // What Ctrl-C or Ctrl-U would drop is not sent: it would add a line to the echo.
    const kept = line.slice(Math.max(line.lastIndexOf('\x03'), line.lastIndexOf('\x15')) + 1);
    const reply = await this.inTurn(() => this.ask('', kept, timeoutMs));
    if (!reply) throw new InputError(`the board did not answer ${JSON.stringify(line.slice(0, 40))}`);
    return reply;
  }

  /** Gives the firmware's name and version, or nothing if no board answers in time. Listeners hear none of it. */
  greet(timeoutMs: number, signal?: AbortSignal): Promise<string | undefined> {
    return this.inTurn(async () => {
      this.greeting = true;
      let version: string | undefined;
      const endMs = performance.now() + timeoutMs;
      // Each try has an echo of its own, so that a late answer to one is not taken for the next one's.
      for (let tries = 0; version === undefined && performance.now() < endMs; tries++) {
        if (signal?.aborted) break;
        const reply = await this.ask(
          this.clearLine,
          `version${' '.repeat(tries)}`,
          GREETING_TRY_MS * (tries + 1),
          signal,
        );
        version = reply?.lines.find((line) => line.startsWith('panelctl '));
        if (reply && version === undefined && tries > 0) break;
      }
      this.greeting = false;
      return version;
    });
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  private ask(
    prefix: string,
    line: string,
    timeoutMs: number,
    signal?: AbortSignal,
  ): Promise<Reply | undefined> {
    return new Promise((resolve) => {
      const finish = (reply?: Reply): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', giveUp);
        this.onLine = undefined;
        resolve(reply);
      };
      const giveUp = (): void => finish();
      const timer = setTimeout(giveUp, timeoutMs);
      signal?.addEventListener('abort', giveUp);
      const read = replyReader(line);
      this.onLine = (printed) => {
        const reply = read(printed);
        if (reply) finish(reply);
      };
      this.write(`${prefix}${line}\r`);
    });
  }

  private receive(text: string): void {
    if (!this.greeting) for (const listener of this.listeners) listener(text);
    const lines = (this.partial + text).split('\n');
    this.partial = (lines.pop() ?? '').slice(-KEPT_CHARS);
    for (const line of lines) this.onLine?.(line.replace(/\r$/, ''));
  }
}
