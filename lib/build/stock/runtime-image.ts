// Checks a release of the stock runtime against the sums that it carries. They show damage, not forgery.
import { createHash } from 'node:crypto';

const PARTITIONS_AT = 0x8000;
const APPLICATION_AT = 0x10000;
const IMAGE_MAGIC = 0xe9;
const HEADER = { segmentCount: 1, chipId: 12, hasDigest: 23, bytes: 24 };
const SEGMENT_HEADER_BYTES = 8;
const CHECKSUM_SEED = 0xef;
const PARTITION = { magic: 0x50aa, digestMagic: 0xebeb, digestAt: 16, bytes: 32 };
const UF2 = { magic: 0x0a324655, endMagic: 0x0ab16f30, numberAt: 20, countAt: 24, bytes: 512 };

function hasDigest(bytes: Buffer, algorithm: string, end: number, at = end): boolean {
  const digest = createHash(algorithm).update(bytes.subarray(0, end)).digest();
  return digest.equals(bytes.subarray(at, at + digest.length));
}

/** One of Espressif's images: a header, segments, a checksum that ends on 16 bytes, and perhaps a SHA-256. */
function programProblem(image: Buffer, chipId: number): string | undefined {
  if (image.length < HEADER.bytes || image[0] !== IMAGE_MAGIC) return 'is missing';
  if (image.readUInt16LE(HEADER.chipId) !== chipId) return 'is for another chip';
  let [end, checksum] = [HEADER.bytes, CHECKSUM_SEED];
  for (let segment = 0; segment < image[HEADER.segmentCount]; segment++) {
    const start = end + SEGMENT_HEADER_BYTES;
    if (start > image.length) return 'is cut short';
    end = start + image.readUInt32LE(start - 4);
    for (const byte of image.subarray(start, end)) checksum ^= byte;
  }
  if (end >= image.length) return 'is cut short';
  if (image[end | 15] !== checksum) return 'fails its checksum';
  if (image[HEADER.hasDigest] && !hasDigest(image, 'sha256', (end | 15) + 1)) return 'fails its SHA-256';
}

function partitionsProblem(table: Buffer): string | undefined {
  const magicAt = (at: number): number => table[at] | (table[at + 1] << 8);
  let end = 0;
  while (magicAt(end) === PARTITION.magic) end += PARTITION.bytes;
  if (magicAt(end) !== PARTITION.digestMagic || !hasDigest(table, 'md5', end, end + PARTITION.digestAt))
    return 'fails its MD5';
}

/** What is wrong with an ESP32's flash from `flashOffset` on, if anything. */
export function espImageProblem(file: Buffer, flashOffset: number, chipId: number): string | undefined {
  const problems = {
    bootloader: programProblem(file, chipId),
    'partition table': partitionsProblem(file.subarray(PARTITIONS_AT - flashOffset)),
    application: programProblem(file.subarray(APPLICATION_AT - flashOffset), chipId),
  };
  for (const [part, problem] of Object.entries(problems)) if (problem) return `its ${part} ${problem}`;
}

/** A UF2 file has no sum, but each block has its number and their count. */
export function uf2Problem(file: Buffer): string | undefined {
  const count = file.length / UF2.bytes;
  if (count === 0 || !Number.isInteger(count)) return 'it is not a whole UF2 file';
  for (let block = 0; block < count; block++) {
    const word = (at: number): number => file.readUInt32LE(block * UF2.bytes + at);
    if (word(0) !== UF2.magic || word(UF2.bytes - 4) !== UF2.endMagic) return `its block ${block} is not UF2`;
    if (word(UF2.numberAt) !== block || word(UF2.countAt) !== count) return 'it lacks some blocks';
  }
}
