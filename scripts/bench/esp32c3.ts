// The ESP32-C3 image in the emulator, in the chip's own time: node scripts/run.js bench/esp32c3 [--slowdown N] [WORD ...]
import * as measure from './images/measurements.js';
import { Rig, type Setup } from './images/rig.js';
import { printTable, type Row } from './images/table.js';

async function resetToSourceHpdMs(setup: Setup): Promise<number> {
  const rig = await Rig.create(setup);
  rig.until(() => rig.bench.world.level('SOURCE_HPD'));
  return rig.nowMs;
}

/** The latest that the board moves SDA after SCL has fallen, under every load and through flash writes. */
async function dataValidUs(setup: Setup): Promise<number> {
  let [fellNs, latestNs] = [0, 0];
  const { isDdcRight } = await measure.underLoad(setup, undefined, ({ bench: { world, clock, target } }) => {
    const [inputChanged, pullSda] = [target.inputChanged, world.pullSda.bind(world)];
    target.inputChanged = (pin, high): void => {
      if (pin === 'DDC_SCL' && !high) fellNs = clock.nowNs;
      inputChanged(pin, high);
    };
    world.pullSda = (low): void => {
      latestNs = Math.max(latestNs, clock.nowNs - fellNs);
      pullSda(low);
    };
  });
  if (!isDdcRight) throw new Error('DDC went wrong');
  return latestNs / 1000;
}

/** How much slower than the model's estimates the chip may be, in tenths. */
async function ddcSlowdown({ board }: Setup): Promise<number> {
  const keepsUp = async (slowdown: number): Promise<boolean> => {
    const rig = await Rig.create({ board, slowdown });
    rig.untilLit();
    const [transfer, read] = ['w1@0x50 8 r2 w1@0x30 0 w1@0x37 0 r1', '06af6e'];
    rig.do('type brightness 10');
    rig.do('type save');
    return Array.from({ length: 300 }, () => rig.transfer(transfer)).every((each) => each === read);
  };
  let tenths = 10;
  while (await keepsUp((tenths + 1) / 10)) tenths++;
  return tenths / 10;
}

// prettier-ignore
const ROWS: Row[] = [
  { name: 'Reset to SOURCE_HPD rising', unit: 'ms', measure: resetToSourceHpdMs },
  { name: 'HPD falling to BL_ENABLE low, worst', unit: 'ms', target: 2.1, beside: 'floor 2 ms', measure: measure.hpdToBacklightOffMs },
  { name: 'Lateness of an edge in a list, worst', unit: 'us', target: 25, measure: measure.listLatenessUs },
  { name: 'Lateness, with a host at 400 kHz', unit: 'us', beside: 'which gets no answer', measure: (setup) => measure.listLatenessUs(setup, 400) },
  { name: 'DDC data valid after SCL falls, worst', unit: 'us', target: 3.45, beside: "standard mode's limit", measure: dataValidUs },
  { name: 'DDC is right with the CPU slowed', unit: 'times', measure: ddcSlowdown },
  { name: 'Valid video to BL_ENABLE on eDP, worst', unit: 'ms', target: 55, beside: 'floor 50 ms', measure: measure.videoToBacklightMs },
  { name: 'status, line in to reply out, worst', unit: 'ms', target: 30, measure: measure.statusMs },
  { name: 'DDC/CI reply ready during a fade, worst', unit: 'ms', target: 40, measure: measure.ddcCiReplyMs },
  { name: 'Flash', unit: 'KB', measure: async (setup) => (await Rig.create(setup)).image.flashBytes / 1024 },
  { name: 'Free RAM', unit: 'KB', target: 8, atLeast: true, measure: async (setup) => (await Rig.create(setup)).image.freeRamBytes / 1024 },
];

await printTable('ESP32-C3 at 160 MHz in the emulator', 'esp32c3', ROWS);
