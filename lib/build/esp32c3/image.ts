import { Store } from '../../../firmware/board/store-format.js';
import { InputError } from '../../support/errors.js';
import type { ImageOptions, NativeImage } from '../native/image-type.js';
import { buildNativePart } from '../native/native.js';
import { encodePayload } from '../native/payload.js';
import { addressOf } from '../native/symbols.js';
import { encodeBootImage } from './boot-image.js';
import { ESP32C3 } from './chip.js';
import { STORE_OFFSET } from './flash-map.js';

export interface Image extends NativeImage {
  /** For the start of flash. */
  bin: Uint8Array;
}

/** As is_whole() of firmware/native/esp32c3/boot/loader.c has it. */
function sumOf(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 4) sum = (33 * sum + bytes.readUInt32LE(at)) >>> 0;
  return sum;
}

/** The compiled part comes from the cache; all that depends on the panel and the board is appended as data. */
export async function buildImage(options: ImageOptions): Promise<Image> {
  const { board, profile, bytecode, resetSettings, announce } = options;
  const { bytes, symbols } = await buildNativePart(ESP32C3, announce);
  const at = (name: string): number => addressOf(symbols, name);
  const payload = encodePayload({ board, profile, bytecode }, at('payload'));
  const freeRamBytes = at('ram_end') - at('payload') - payload.length;
  if (freeRamBytes < 0)
    throw new InputError(`the image needs ${-freeRamBytes} bytes more RAM than an ${ESP32C3.name} has`);

  const flash = Buffer.concat([bytes, payload]);
  // The FlashMap of loader.h. Each part ends where the next begins.
  const offsets = [at('code_offset'), at('data_offset'), at('vm_data_offset'), bytes.length, flash.length];
  const parts = ['code_start', 'constants_end', 'vm_memory', 'payload'].flatMap((address, index) => {
    const part = flash.subarray(offsets[index], offsets[index + 1]);
    return [offsets[index], at(address), part.length, sumOf(part)];
  });
  const firstStage = flash.subarray(0, at('boot_end') - at('boot_start'));
  [...parts, STORE_OFFSET].forEach((word, index) =>
    firstStage.writeUInt32LE(word, at('flash_map') - at('boot_start') + 4 * index),
  );

  const bin = Buffer.alloc(resetSettings ? STORE_OFFSET + 2 * Store.SectorBytes : flash.length, 0xff);
  bin.set(encodeBootImage(at('boot_start'), firstStage, at('reset_handler')));
  bin.set(flash.subarray(offsets[0]), offsets[0]);
  return { bin, symbols, flashBytes: flash.length, freeRamBytes };
}
