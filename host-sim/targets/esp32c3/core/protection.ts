// Physical memory protection (manual 1.8), as far as machine mode feels it: locked entries that reach up to an address.

const READ = 1;
const WRITE = 2;
const MODE = 0x18;
const UP_TO_ADDRESS = 0x08;
const LOCKED = 0x80;
const ENTRIES = 4;

export interface Region {
  from: number;
  to: number;
  mayRead: boolean;
}

/** The regions that may not be written, from pmpcfg0 and its addresses; undefined for a setting that is not modelled. */
export function guardedRegions(config: number, addresses: number[]): Region[] | undefined {
  const regions: Region[] = [];
  for (let entry = 0; entry < ENTRIES; entry++) {
    const bits = (config >> (8 * entry)) & 0xff;
    if (bits === 0) continue;
    if ((bits & MODE) !== UP_TO_ADDRESS || !(bits & LOCKED) || bits & WRITE) return undefined;
    regions.push({
      from: 4 * (addresses[entry - 1] ?? 0),
      to: 4 * addresses[entry],
      mayRead: (bits & READ) !== 0,
    });
  }
  return regions;
}
