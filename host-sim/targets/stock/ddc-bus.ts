import { I2cTarget } from '../../models/i2c-target.js';
import type { DdcWire, Wiring } from '../../models/target.js';
import type { Eeprom } from './eeprom.js';

/** Nine clocks at 100 kHz. */
const BYTE_NS = 90_000;
/** ESP-IDF's driver waits this long for an interrupt, however short a timeout the runtime asks for. */
const DRIVER_TIMEOUT_NS = 1e9;
const RELEASED_SDA = 0xff;
const WRITE_FAILED = -1;
const READ_FAILED = -2;

/**
 * The EEPROM's two masters. The source reaches it bit by bit over the DDC wires, through a switch. The
 * controller is on the EEPROM's side of that switch, so its transfers never show in the trace.
 */
export class DdcBus {
  /** A wire on the controller's side is held low, and the chip raises no interrupt. */
  stuck = false;
  private isolated = false;
  private readonly target: I2cTarget;

  constructor(
    wiring: Wiring,
    private readonly eeprom: Eeprom,
    private readonly chip: string,
  ) {
    this.target = new I2cTarget(wiring, eeprom);
  }

  isolate(isolated: boolean): void {
    if (isolated && !this.isolated) {
      this.target.release();
      this.eeprom.endMessage(false);
    }
    this.isolated = isolated;
  }

  wireChanged(wire: DdcWire, high: boolean): void {
    if (!this.isolated) this.target.wireChanged(wire, high);
  }

  /** As the runtime's `_i2cTransaction`: it blocks, and it sends nothing for an empty write. */
  transfer(address: number, write: Uint8Array, read: Uint8Array, spend: (ns: number) => void): number {
    if (!this.isolated) throw new Error('the controller used the I2C bus while the source was on it');
    if (this.stuck) {
      spend(DRIVER_TIMEOUT_NS);
      return write.length > 0 ? WRITE_FAILED : READ_FAILED;
    }
    const result = this.exchange(address, write, read, spend);
    this.eeprom.endMessage(true);
    return result;
  }

  private exchange(
    address: number,
    write: Uint8Array,
    read: Uint8Array,
    spend: (ns: number) => void,
  ): number {
    const { eeprom } = this;
    if (write.length > 0) {
      spend(BYTE_NS);
      if (!eeprom.address(address, false)) return WRITE_FAILED;
      spend(write.length * BYTE_NS);
      for (const byte of write) eeprom.write(byte);
    }
    if (read.length > 0) {
      if (write.length > 0) this.clearBus(spend);
      spend(BYTE_NS);
      if (!eeprom.address(address, true)) return READ_FAILED;
      spend(read.length * BYTE_NS);
      for (let at = 0; at < read.length; at++) {
        read[at] = eeprom.peek();
        eeprom.sent();
      }
    }
    return 0;
  }

  /**
   * The runtime leaves out the STOP after a write, and the driver's next call takes that for a stuck bus.
   * The first ESP32 clocks only while SDA is low. Later chips always give nine clocks, which are a byte to
   * the EEPROM. That they too end with a STOP is assumed, as the worse case.
   */
  private clearBus(spend: (ns: number) => void): void {
    if (this.chip !== 'esp32') {
      spend(BYTE_NS);
      this.eeprom.write(RELEASED_SDA);
    }
    this.eeprom.endMessage(true);
  }
}
