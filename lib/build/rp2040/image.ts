import { Store } from '../../../firmware/board/store-format.js';
import { InputError } from '../../support/errors.js';
import type { ImageOptions, NativeImage } from '../native/image-type.js';
import { buildNativePart } from '../native/native.js';
import { encodePayload } from '../native/payload.js';
import { addressOf } from '../native/symbols.js';
import { RP2040 } from './chip.js';
import { encodeUf2 } from './uf2.js';

export interface Image extends NativeImage {
  uf2: Uint8Array;
}

const FLASH_BASE = 0x10000000;
const STORE_BYTES = 2 * Store.SectorBytes;
/** On the smallest part that can hold the image, the store's address wraps to the end of this. */
const SMALLEST_FLASH_BYTES = 2 ** 20;
const BOOT2_CODE_BYTES = 252;

/** CRC-32/MPEG-2, which the boot ROM checks. */
function boot2Crc(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  }
  return crc >>> 0;
}

/** The compiled part comes from the cache; all that depends on the panel and the board is appended as data. */
export async function buildImage(options: ImageOptions): Promise<Image> {
  const { board, profile, bytecode, resetSettings, announce } = options;
  if (!board.rp2040) throw new InputError(`${board.id} is not an RP2040 board`);

  const { bytes, symbols } = await buildNativePart(RP2040, announce);
  const payload = encodePayload({ ...board.rp2040, board, profile, bytecode }, addressOf(symbols, 'payload'));
  const flash = Buffer.concat([bytes, payload]);
  const roomBytes = SMALLEST_FLASH_BYTES - STORE_BYTES;
  if (flash.length > roomBytes)
    throw new InputError(`the image has ${flash.length} bytes; there is room for ${roomBytes}`);

  const boot2At = addressOf(symbols, `boot2_${board.rp2040.flashRead}`) - FLASH_BASE;
  flash.copyWithin(0, boot2At, boot2At + BOOT2_CODE_BYTES);
  flash.writeUInt32LE(boot2Crc(flash.subarray(0, BOOT2_CODE_BYTES)), BOOT2_CODE_BYTES);

  const blankStore = {
    address: addressOf(symbols, 'store_start'),
    bytes: new Uint8Array(STORE_BYTES).fill(0xff),
  };
  return {
    uf2: encodeUf2([{ address: FLASH_BASE, bytes: flash }, ...(resetSettings ? [blankStore] : [])]),
    symbols,
    flashBytes: flash.length,
    freeRamBytes: addressOf(symbols, 'free_ram_bytes'),
  };
}
