// The RP2040 image in the emulator, in the chip's own time: node scripts/run.js bench/rp2040 [--slowdown N] [WORD ...]
// Words choose rows by name.
import { loadBoard } from '../../lib/catalogue/index.js';
import { ROM_BOOT_NS } from '../../host-sim/targets/rp2040/boot-rom.js';
import { framesLostInErase, sleepWriteToDarkMs } from './images/displayport.js';
import * as measure from './images/measurements.js';
import { Rig } from './images/rig.js';
import { printTable, type Row } from './images/table.js';

const { flashRead: FLASH_READ, crystalStartMs: CRYSTAL_MS = 0 } = loadBoard('pico').rp2040 ?? {};

// prettier-ignore
const ROWS: Row[] = [
  { name: 'Reset to EDID answering', unit: 'ms', beside: `floor ${(ROM_BOOT_NS / 1e6 + CRYSTAL_MS).toFixed(1)} ms: boot ROM and crystal`, measure: measure.resetToEdidMs },
  { name: 'Reset to first statement', unit: 'ms', beside: 'stock 1,190 ms', measure: measure.resetToFirstStatementMs },
  { name: 'EDID answering to SOURCE_HPD rising', unit: 'ms', target: 0, atLeast: true, measure: measure.edidToSourceHpdMs },
  { name: 'HPD falling to BL_ENABLE low, worst', unit: 'ms', target: 2.05, beside: 'floor 2 ms', measure: measure.hpdToBacklightOffMs },
  { name: 'AUX sleep write to BL_ENABLE low, worst', unit: 'ms', target: 2.2, measure: ({ slowdown }) => sleepWriteToDarkMs(slowdown) },
  { name: 'AUX frames lost back to back in an erase', unit: 'frames', target: 0, measure: ({ slowdown }) => framesLostInErase(slowdown) },
  { name: 'Lateness of an edge in a list, worst', unit: 'us', target: 25, beside: 'stock sleep(10): up to 7 ms', notSlowed: "the load would starve the probe's program", measure: measure.listLatenessUs },
  { name: 'Valid video to BL_ENABLE on eDP, worst', unit: 'ms', target: 55, beside: 'floor 50 ms', measure: measure.videoToBacklightMs },
  { name: 'Method call', unit: 'us', target: 90, beside: 'stock 237 us', measure: async (setup) => (await measure.vmSpeedUs(setup)).call },
  { name: 'Loop iteration', unit: 'us', target: 30, beside: 'stock 20 us', measure: async (setup) => (await measure.vmSpeedUs(setup)).loop },
  { name: 'status, line in to reply out, worst', unit: 'ms', target: 30, measure: measure.statusMs },
  { name: 'DDC/CI reply ready during a fade, worst', unit: 'ms', target: 40, measure: measure.ddcCiReplyMs },
  { name: 'Flash', unit: 'KB', target: 280, measure: async (setup) => (await Rig.create(setup)).image.flashBytes / 1024 },
  { name: 'Free RAM', unit: 'KB', target: 8, atLeast: true, measure: async (setup) => (await Rig.create(setup)).image.freeRamBytes / 1024 },
  { name: 'Peak VM heap', unit: '%', target: 75, measure: measure.peakHeapPercent },
];

await printTable(
  `RP2040 at 125 MHz in the emulator, with the cache misses of ${FLASH_READ} flash reads`,
  'pico',
  ROWS,
);
