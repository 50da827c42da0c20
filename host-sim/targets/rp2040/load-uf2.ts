import { blockSize, decodeBlock, UF2Flags } from 'uf2';
import type { Rp2040 } from './chip.js';
import { FLASH_BASE, FLASH_BYTES } from './memory.js';
import { hex } from '../emulation/fault.js';
import { PAGE_BYTES, SECTOR_BYTES } from './qspi-flash.js';

export const RP2040_FAMILY = 0xe48bff56;

/** Writes a UF2 as the bootloader does: it erases each sector that it touches, and leaves the others. */
export function loadUf2(chip: Rp2040, uf2: Uint8Array): void {
  const { storeOffset, store } = chip.flash;
  const erased = new Set<number>();
  for (let index = 0; index * blockSize < uf2.length; index++) {
    const block = decodeBlock(uf2.slice(index * blockSize, (index + 1) * blockSize));
    const offset = block.flashAddress - FLASH_BASE;
    const ours = block.flags === UF2Flags.familyIDPresent && block.boardFamily === RP2040_FAMILY;
    const counted = block.blockNumber === index && block.totalBlocks * blockSize === uf2.length;
    const page =
      block.payload.length === PAGE_BYTES && offset % PAGE_BYTES === 0 && offset >= 0 && offset < FLASH_BYTES;
    if (!ours || !counted || !page)
      throw new Error(
        `the RP2040's bootloader would not take UF2 block ${index}, for ${hex(block.flashAddress)}`,
      );

    const [bytes, at] =
      offset < storeOffset ? [chip.memory.flash, offset] : [store.bytes, offset - storeOffset];
    const sector = at - (at % SECTOR_BYTES);
    if (!erased.has(offset - (at - sector))) bytes.fill(0xff, sector, sector + SECTOR_BYTES);
    erased.add(offset - (at - sector));
    bytes.set(block.payload, at);
  }
}
