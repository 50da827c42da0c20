import { Garbage } from '../emulation/garbage.js';
import { FlashCache } from './flash-cache.js';

export const ROM_BYTES = 0x4000;
export const FLASH_BASE = 0x10000000;
/** The Pico's W25Q16. */
export const FLASH_BYTES = 0x200000;
export const RAM_BASE = 0x20000000;
export const RAM_BYTES = 264 * 1024;

/** Flash, then RAM, in one buffer, so that the fast path needs one set of views. */
export class Memory {
  readonly bytes = new Uint8Array(FLASH_BYTES + RAM_BYTES);
  readonly halves = new Uint16Array(this.bytes.buffer);
  readonly words = new Int32Array(this.bytes.buffer);
  readonly flash = this.bytes.subarray(0, FLASH_BYTES).fill(0xff);
  readonly ram = this.bytes.subarray(FLASH_BYTES);
  /** How much of the flash can be read without a check: none while XIP is off, and never the store. */
  readableFlashBytes = 0;
  readonly cache = new FlashCache();
  private readonly garbage = new Garbage();

  scrambleRam(fromOffset = 0): void {
    this.garbage.fill(this.words.subarray((FLASH_BYTES + fromOffset) >> 2));
  }
}
