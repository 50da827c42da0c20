// The DDC target's margins, in the emulated chip's own time: node scripts/run.js bench/buses
import { loadPanel } from '../../lib/catalogue/index.js';
import { Rig } from './images/rig.js';

const { edid } = loadPanel('G156HAN03.0');
const hexAt = (offset: number): string => edid[offset].toString(16).padStart(2, '0');
const HOLD_US = 997;

/** A list toggles a pin for ever, while the supply is sampled and the PWM runs. */
const TOGGLING_LIST = {
  'firmware/probe.ts': `
import { LinkBoard } from './board/link-board';
import { Channel, Level, Signal } from './board/protocol';
import { Steps } from './power/steps';

const board = new LinkBoard();
const steps = new Steps(board);
board.window(Signal.SupplyOk, Channel.Supply, { lowMv: 5000, highMv: 21000, supplyPermille: 0, hysteresisMv: 50 });
board.pwm(1000000, 12500, [5000]);
board.set(Signal.Pwm, Level.High);
for (const level of [Level.High, Level.Low]) {
  steps.set(Signal.LcdVccEn, level);
  steps.until(Signal.LcdVccEn, level).heldFor(${HOLD_US});
}
steps.goto(0);
steps.end();
board.play(0);
for (;;) await board.wait(50);
`,
};

/** Transfers, each with what it must read. */
type Traffic = [transfer: string, read: string][];

const rounds = (count: number, round: (offset: number) => Traffic): Traffic =>
  Array.from({ length: count }, (_, index) => round(index % (edid.length - 2))).flat();

const TRAFFIC = {
  'block reads': rounds(130, () => [['w1@0x50 0 r128', Buffer.from(edid).toString('hex')]]),
  'one-byte reads': rounds(4000, (offset) => [[`w1@0x50 ${offset} r1`, hexAt(offset)]]),
  // No host does this. It is the most work that the handlers can be given.
  'one-byte messages to all three addresses': rounds(600, (offset) => [
    [`w1@0x50 ${offset} r1 w1@0x30 1 r1@0x50`, `${hexAt(offset)}ff`],
    ['r1@0x50 w1@0x37 0 r1 w1@0x30 1 r1', `${hexAt(offset + 2)}6e01`],
    [`w1@0x30 0 w1@0x50 ${offset + 1} r1`, hexAt(offset + 1)],
  ]),
};

/** Back to back at 400 kHz. Gives whether all was read right. */
function run(rig: Rig, traffic: Traffic): boolean {
  const first = rig.bench.i2cResults.length;
  rig.do('set i2c-khz 400');
  for (const [transfer] of traffic) rig.do(`i2c ${transfer}`);
  rig.until(() => !rig.bench.world.i2c.isBusy());
  return rig.bench.i2cResults
    .slice(first)
    .every(({ acked, read }, index) => acked && read === traffic[index][1]);
}

async function rigWithList(slowdown: number): Promise<Rig> {
  const rig = await Rig.create({ slowdown, probe: TOGGLING_LIST });
  rig.until(() => rig.bench.world.level('LCD_VCC_EN'));
  rig.bench.runFor(20);
  return rig;
}

function latenessUs(rig: Rig, during: () => void): string {
  const fromNs = rig.bench.clock.nowNs;
  during();
  const edgesNs = rig.recording.waveforms.get('LCD_VCC_EN')?.timesNs.filter((ns) => ns > fromNs) ?? [];
  if (edgesNs.length < 100) throw new Error('the list stopped');
  return Math.max(...edgesNs.slice(1).map((ns, index) => (ns - edgesNs[index]) / 1000 - HOLD_US)).toFixed(1);
}

for (const slowdown of [1, 8]) {
  const rig = await rigWithList(slowdown);
  console.log(`The latest edge of a timed list, at slowdown ${slowdown}:`);
  console.log(`  ${latenessUs(rig, () => rig.bench.runFor(400))} us with DDC quiet`);
  for (const [name, traffic] of Object.entries(TRAFFIC)) {
    const us = latenessUs(rig, () => {
      if (!run(rig, traffic)) throw new Error(`${name} went wrong`);
    });
    console.log(`  ${us} us with ${name} at 400 kHz`);
  }
}

async function keepsUp(slowdown: number): Promise<boolean> {
  const rig = await Rig.create({ slowdown });
  rig.bench.runFor(200);
  return run(rig, TRAFFIC['one-byte messages to all three addresses']);
}

let slowdown = 8;
while (await keepsUp(slowdown + 1)) slowdown++;
console.log(`DDC at 400 kHz is right with the CPU slowed up to ${slowdown} times`);
