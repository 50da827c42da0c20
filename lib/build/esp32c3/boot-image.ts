import { createHash } from 'node:crypto';

const MAGIC = 0xe9;
const DUAL_IO = 2;
/** The part's size and its clock. Any part has 2 MB, and takes 40 MHz. */
const FLASH_2_MB_AT_40_MHZ = 0x10;
const NO_WRITE_PROTECT_PIN = 0xee;
const CHIP_ID = 5;
/** Earlier chips need a change to their analog blocks that the start-up does not make. */
const OLDEST_REVISION = 3;
const HEADER_BYTES = 24;
const CHECKSUM_SEED = 0xef;

/** One segment, in the form in which the ESP32-C3's ROM loads it from the start of flash. */
export function encodeBootImage(address: number, segment: Uint8Array, entry: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES + 8);
  header.set([MAGIC, 1, DUAL_IO, FLASH_2_MB_AT_40_MHZ]);
  header.writeUInt32LE(entry, 4);
  header[8] = NO_WRITE_PROTECT_PIN;
  header.writeUInt16LE(CHIP_ID, 12);
  header[14] = OLDEST_REVISION;
  header.writeUInt16LE(OLDEST_REVISION, 15);
  header.writeUInt16LE(0xffff, 17); // no newest revision
  header[23] = 1; // a SHA-256 follows
  header.writeUInt32LE(address, HEADER_BYTES);
  header.writeUInt32LE(segment.length, HEADER_BYTES + 4);

  // The checksum is the last byte of a block of 16.
  const image = Buffer.concat([header, segment, Buffer.alloc(16 - ((header.length + segment.length) % 16))]);
  image[image.length - 1] = segment.reduce((sum, byte) => sum ^ byte, CHECKSUM_SEED);
  return Buffer.concat([image, createHash('sha256').update(image).digest()]);
}
