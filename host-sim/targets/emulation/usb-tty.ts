// What Linux's terminal driver does with a port that no program has put in order.

/** `cooked`: as a new ttyACM is. `raw`: after `stty raw`, which leaves the echo on. `verbatim`: with -echoctl too. */
export type TtyEcho = 'cooked' | 'raw' | 'verbatim';

/** The writes by which the driver sends received text back. Each becomes a USB transfer of its own. */
export function echoWrites(received: Uint8Array, mode: TtyEcho): Buffer[] {
  const text = Buffer.from(received).toString('latin1');
  const shown = (char: string): string =>
    char < ' ' && mode !== 'verbatim' ? `^${String.fromCharCode(char.charCodeAt(0) + 64)}` : char;
  const writes =
    mode === 'cooked'
      ? (text.match(/[\r\n]|[^\r\n]+/g) ?? []).map((run) => (/[\r\n]/.test(run) ? '\r\n' : run))
      : [...text].flatMap((char) => [...shown(char)]);
  return writes.map((write) => Buffer.from(write, 'latin1'));
}
