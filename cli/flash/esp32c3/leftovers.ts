import { SectorMark, Store } from '../../../firmware/board/store-format.js';

const ERASED = 0xffff_ffff;

/** Its first word or its last three give a sector away, so damage to either end does not hide it. */
function isOurs(sector: Buffer): boolean {
  if (sector.readUInt32LE(0) === Store.Magic) return true;
  const marks = [SectorMark.Empty, SectorMark.Committed, SectorMark.Retired].map((at) =>
    sector.readUInt32LE(at),
  );
  const [empty, committed] = marks;
  // A sector is marked empty or committed, never both.
  return marks.every((mark) => mark === 0 || mark === ERASED) && empty !== committed;
}

/** Whether the store's two sectors hold something, and nothing of it is a panelctl store, whole or damaged. */
export function holdsLeftovers(store: Uint8Array): boolean {
  const bytes = Buffer.from(store);
  const sectors = [bytes.subarray(0, Store.SectorBytes), bytes.subarray(Store.SectorBytes)];
  return bytes.some((byte) => byte !== 0xff) && !sectors.some(isOurs);
}
