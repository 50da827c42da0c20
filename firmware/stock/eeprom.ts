import * as ds from '@devicescript/core';
import { EepromConfig, PinConfig } from './config';
import { Tick } from './constants';
import { Hardware } from './hardware';
import { Turns } from './turns';

const ADDRESS = 0x50;
const WRITE_ATTEMPTS = 2;

/**
 * The 24C02-class EEPROM from which the source reads the EDID. A transfer stops the VM, so each is one
 * page long, and the lists get a turn between any two.
 */
export class Eeprom {
  constructor(
    private readonly config: EepromConfig,
    private readonly hardware: Hardware,
    private readonly turns: Turns,
  ) {
    this.release();
  }

  /** Makes it hold `edid`. SOURCE_HPD must be low, and the panel off. */
  async store(edid: Buffer): Promise<boolean> {
    if (edid.length > this.config.bytes) return false;
    this.drive(this.config.isolate, true);
    let stored = true;
    for (let offset = 0; stored && offset < edid.length; offset += this.config.pageBytes)
      stored = await this.storePage(offset, edid.slice(offset, offset + this.config.pageBytes));
    this.release();
    return stored;
  }

  /** Write-protects it, and gives it back to the source. */
  private release(): void {
    this.drive(this.config.protect, true);
    this.drive(this.config.isolate, false);
  }

  private async storePage(offset: number, page: Buffer): Promise<boolean> {
    const address = Buffer.from([offset]);
    const found = Buffer.alloc(page.length);
    for (let writes = 0; ; writes++) {
      if (!(await this.readWhenReady(address, found))) return false;
      if (found.toString('hex') === page.toString('hex')) return true;
      if (writes === WRITE_ATTEMPTS) return false;
      this.drive(this.config.protect, false);
      await this.hardware.transfer(ADDRESS, address.concat(page), undefined);
    }
  }

  /** It acknowledges nothing while it writes, nor while it finishes a read that the source broke off. */
  private async readWhenReady(address: Buffer, found: Buffer): Promise<boolean> {
    this.turns.pause(0);
    const giveUpMs = ds.millis() + 2 * this.config.writeMs + Tick.PeriodMs;
    for (;;) {
      const lastTry = ds.millis() > giveUpMs;
      // As one transfer, the driver would clear the bus between the two, and an ESP32-C3 so writes FF.
      if (
        (await this.hardware.transfer(ADDRESS, address, undefined)) &&
        (await this.hardware.transfer(ADDRESS, hex``, found))
      )
        return true;
      if (lastTry) return false;
      this.turns.pause(0);
    }
  }

  private drive(pin: PinConfig | undefined, active: boolean): void {
    if (pin) this.hardware.write(pin.gpio, active !== pin.activeLow);
  }
}
