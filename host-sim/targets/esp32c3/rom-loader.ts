// How the ROM reads the image at the start of flash.
import { createHash } from 'node:crypto';
import type { Flash } from './flash.js';

export interface BootImage {
  entry: number;
  segments: { address: number; bytes: Uint8Array }[];
}

const HEADER_BYTES = 24;
const DUAL_IO = 2;

/** Gives the image, or why the ROM would refuse it. */
export function readBootImage(flash: Flash): BootImage | string {
  const header = flash.read(0, HEADER_BYTES);
  if (header[0] !== 0xe9 || header.readUInt16LE(12) !== 5)
    return 'flash does not start with an image for the ESP32-C3';
  if (header[2] !== DUAL_IO || header[3] & 15) return 'only dual reads at 40 MHz are modelled';
  const segments: BootImage['segments'] = [];
  let offset = HEADER_BYTES;
  while (segments.length < header[1]) {
    const [address, length] = [0, 4].map((at) => flash.read(offset + at, 4).readUInt32LE());
    if (length % 4 || length > flash.image.length) return `a segment of the image has ${length} bytes`;
    segments.push({ address, bytes: flash.read(offset + 8, length) });
    offset += 8 + length;
  }
  const whole = flash.read(0, (offset | 15) + 1);
  const checksum = segments.flatMap(({ bytes }) => [...bytes]).reduce((sum, byte) => sum ^ byte, 0xef);
  if (whole.at(-1) !== checksum) return "the image's checksum is wrong";
  const hash = createHash('sha256').update(whole).digest();
  if (header[23] && !hash.equals(flash.read(whole.length, hash.length)))
    return "the image's SHA-256 is wrong";
  return { entry: header.readUInt32LE(4), segments };
}
