// The flash part: the image, and the world's two sectors where the store is.
import { Store } from '../../../firmware/board/store-format.js';
import { STORE_OFFSET } from '../../../lib/build/esp32c3/flash-map.js';
import type { StoreFlash } from '../../models/flash.js';

/** What the ROM takes the part's size to be, until it is told another. */
export const FLASH_BYTES = 2 ** 21;

export class Flash {
  constructor(
    readonly image: Uint8Array,
    readonly store: StoreFlash,
  ) {}

  read(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(length, 0xff);
    const isStore = offset >= STORE_OFFSET;
    const from = isStore ? offset - STORE_OFFSET : offset;
    bytes.set((isStore ? this.store.bytes : this.image).subarray(from, from + length));
    return bytes;
  }

  /** Undefined outside the store. */
  storeOffset(offset: number, length: number): number | undefined {
    const inStore = offset - STORE_OFFSET;
    return inStore >= 0 && inStore + length <= 2 * Store.SectorBytes ? inStore : undefined;
  }
}
