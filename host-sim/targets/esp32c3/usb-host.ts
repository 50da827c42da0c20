// The computer at the other end of the USB cable, with a terminal on the port.
import type { Timer } from '../../models/clock.js';
import { echoWrites, type TtyEcho } from '../emulation/usb-tty.js';
import type { Esp32c3 } from './chip.js';
import { ResetCause } from './resets.js';
import { PACKET_BYTES } from './usb-serial.js';

/** A packet of the greatest length, and the wait for its turn on a full-speed bus. */
const PACKET_NS = 100e3;
/** The pauses that a real system makes round the bus's reset are left out. */
const ENUMERATION_NS = 5e6;

export class UsbHost {
  echo?: TtyEcho;
  /** By DTR without RTS, for the next reset. */
  armsDownload = false;
  /** False for a program that has the port open, and has let its buffers fill. */
  private isReading = true;
  private isOpen = true;
  private isLinked = false;
  private holdsReset = false;
  /** The host's read ends with a packet that is not full. */
  private unfinished: Uint8Array[] = [];
  private readonly writes: Uint8Array[] = [];
  private timer?: Timer;

  constructor(
    private readonly chip: Esp32c3,
    private readonly print: (bytes: Uint8Array) => void,
  ) {
    chip.usb.onReady = () => this.wake();
  }

  /** They wait here until the board takes them. */
  type(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PACKET_BYTES)
      this.writes.push(bytes.slice(at, at + PACKET_BYTES));
    this.wake();
  }

  /** Both lines move together, as on Linux, so the chip sees nothing of it. */
  setOpen(isOpen: boolean): void {
    this.isOpen = isOpen;
    this.unfinished = [];
    this.wake();
  }

  setReading(isReading: boolean): void {
    this.isReading = isReading;
    this.wake();
  }

  /** Table 30.3-2. */
  setLines({ dtr, rts }: { dtr: boolean; rts: boolean }): void {
    if (!rts) this.armsDownload = dtr;
    const resets = rts && !dtr;
    if (resets === this.holdsReset) return;
    this.holdsReset = resets;
    if (resets) this.chip.enterReset(ResetCause.Terminal);
    else this.chip.leaveReset(ResetCause.Terminal);
  }

  unlink(): void {
    this.chip.clock.cancel(this.timer);
    this.timer = undefined;
    this.isLinked = this.armsDownload = this.holdsReset = false;
  }

  link(): void {
    this.unlink();
    this.timer = this.chip.clock.after(ENUMERATION_NS, () => {
      this.isLinked = true;
      this.chip.usb.resetBus();
      this.transfer();
    });
  }

  private mayFetch(): boolean {
    return this.isOpen && this.isReading && this.chip.usb.hasPacket();
  }

  private mayDeliver(): boolean {
    return this.isOpen && this.writes.length > 0 && this.chip.usb.hasRoom();
  }

  private wake(): void {
    if (this.timer || !this.isLinked || !(this.mayFetch() || this.mayDeliver())) return;
    this.timer = this.chip.clock.after(PACKET_NS, () => this.transfer());
  }

  private transfer(): void {
    const { usb } = this.chip;
    if (this.mayDeliver()) usb.deliver(this.writes.splice(0, 1)[0]);
    if (this.mayFetch()) this.receive(usb.fetch());
    this.timer = undefined;
    this.wake();
  }

  private receive(packet: Uint8Array): void {
    this.unfinished.push(packet);
    if (packet.length === PACKET_BYTES) return;
    const text = Buffer.concat(this.unfinished.splice(0));
    if (this.echo) for (const write of echoWrites(text, this.echo)) this.type(write);
    if (text.length > 0) this.print(text);
  }
}
