import type { Timer } from './clock.js';
import type { DdcWire, Wiring } from './target.js';

/** What is behind the wires, a byte at a time. */
export interface I2cDevice {
  /** Gives whether to acknowledge. */
  address(address: number, read: boolean): boolean;
  write(byte: number): boolean;
  /** The byte to send next. It counts as sent only at `sent`. */
  peek(): number;
  sent(): void;
  /** A message ends at a repeated START or a STOP. */
  endMessage(stop: boolean): void;
}

/** The hold time between SCL falling and SDA changing. */
const HOLD_NS = 300;
/** A master that leaves SCL high for this long is gone. One that holds it low is only pausing. */
const ABANDONED_NS = 30e6;
const ACK_CLOCK = 9;

/** The bit level of an I2C target that never stretches the clock. */
export class I2cTarget {
  private state: 'idle' | 'address' | 'write' | 'read' = 'idle';
  private reading = false;
  /** Rising SCL edges in this byte. */
  private clocks = 0;
  private byte = 0;
  private roseNs = -Infinity;
  private holdTimer?: Timer;
  private silenceTimer?: Timer;

  constructor(
    private readonly wiring: Wiring,
    private readonly device: I2cDevice,
    /** It stays out of a transfer with a faster clock. */
    private readonly fastestKHz = Infinity,
  ) {}

  wireChanged(wire: DdcWire, high: boolean): void {
    const { clock } = this.wiring;
    const sclHigh = this.wiring.level('DDC_SCL');
    clock.cancel(this.silenceTimer);
    if (sclHigh) this.silenceTimer = clock.after(ABANDONED_NS, () => this.release());
    if (wire === 'DDC_SDA') {
      if (!sclHigh) return;
      this.device.endMessage(high);
      this.state = high ? 'idle' : 'address';
      this.clocks = 0;
    } else if (this.state !== 'idle') {
      if (high) this.sclRose();
      else this.sclFell();
    }
  }

  /** Lets go of the bus, as after a STOP. */
  release(): void {
    this.state = 'idle';
    this.device.endMessage(true);
    this.wiring.pullSda(false);
    this.wiring.clock.cancel(this.holdTimer);
    this.wiring.clock.cancel(this.silenceTimer);
  }

  private sclRose(): void {
    const sda = this.wiring.level('DDC_SDA');
    const { nowNs } = this.wiring.clock;
    if (this.state === 'address' && nowNs - this.roseNs < 1e6 / this.fastestKHz) this.state = 'idle';
    this.roseNs = nowNs;
    this.clocks++;
    if (this.state !== 'read') {
      if (this.clocks < ACK_CLOCK) this.byte = ((this.byte << 1) | (sda ? 1 : 0)) & 0xff;
    } else if (this.clocks === ACK_CLOCK) {
      this.device.sent();
      if (sda) this.state = 'idle';
    }
  }

  private sclFell(): void {
    if (this.clocks === ACK_CLOCK) {
      this.clocks = 0;
      this.state = this.reading ? 'read' : 'write';
      if (this.reading) this.byte = this.device.peek();
    }
    if (this.state === 'read')
      return this.putSda(this.clocks < 8 && (this.byte & (0x80 >> this.clocks)) === 0);
    if (this.clocks < 8) return this.putSda(false);
    if (this.state === 'address') this.reading = (this.byte & 1) === 1;
    const acked =
      this.state === 'address'
        ? this.device.address(this.byte >> 1, this.reading)
        : this.device.write(this.byte);
    if (acked) this.putSda(true);
    else this.state = 'idle';
  }

  private putSda(low: boolean): void {
    const { clock } = this.wiring;
    clock.cancel(this.holdTimer);
    this.holdTimer = clock.after(HOLD_NS, () => this.wiring.pullSda(low));
  }
}
