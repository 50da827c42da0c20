import { Puller } from '../../../../host-sim/models/world.js';
import type { Board } from './rig.js';

/** In ns. The defaults are the least that fast mode allows, at 400 kHz. */
const FAST_MODE = {
  lowNs: 1900,
  highNs: 600,
  /** From SCL falling, as the board sees it, to SDA changing. A slow edge makes it negative. */
  holdNs: 0,
  conditionNs: 600,
  busFreeNs: 1300,
  /** Puts a spike of this length on SCL in each half of each clock, and on SDA while both are high. */
  spikeNs: 0,
};

export type WireTiming = Partial<typeof FAST_MODE>;

/** A master that a test works bit by bit, with any timing. Between calls, SCL is about to fall. */
export function wireMaster({ bench, world }: Board, given: WireTiming = {}) {
  const timing = { ...FAST_MODE, ...given };
  const earlyNs = Math.max(0, -timing.holdNs);
  const wait = (ns: number) => bench.runUntil(bench.clock.nowNs + ns);
  const set = (wire: 'SCL' | 'SDA', high: boolean) => world.pull(`DDC_${wire}`, Puller.Host, !high);

  let spikes = 0;

  /** Runs beside the clock, so that it takes no time from it. By the golden ratio, spikes come at every moment of the span. */
  function spike(spanNs: number, wire: 'SCL' | 'SDA', high: boolean) {
    if (!timing.spikeNs) return;
    const afterNs = Math.round(200 + ((++spikes * 0.618034) % 1) * (spanNs - 400));
    const pull = (on: boolean) => (high ? set(wire, on) : world.pull(`DDC_${wire}`, Puller.Fault, on));
    bench.clock.after(afterNs, () => pull(true));
    bench.clock.after(afterNs + timing.spikeNs, () => pull(false));
  }

  function clock(sda: boolean, highNs = timing.highNs - earlyNs) {
    if (earlyNs) set('SDA', sda);
    wait(earlyNs);
    set('SCL', false);
    spike(timing.lowNs, 'SCL', true);
    wait(Math.max(0, timing.holdNs));
    set('SDA', sda);
    wait(timing.lowNs - Math.max(0, timing.holdNs));
    set('SCL', true);
    const sampled = world.level('DDC_SDA');
    spike(highNs, 'SCL', false);
    spike(highNs, 'SDA', false);
    wait(highNs);
    return sampled;
  }

  function start() {
    set('SDA', false);
    wait(timing.conditionNs - earlyNs);
  }

  const bits = (byte: number) =>
    [7, 6, 5, 4, 3, 2, 1, 0].reduce((seen, bit) => (seen << 1) | Number(clock(((byte >> bit) & 1) === 1)), 0);

  return {
    clock,
    start,
    restart() {
      clock(true, timing.conditionNs);
      start();
    },
    stop() {
      clock(false, timing.conditionNs);
      set('SDA', true);
      wait(timing.busFreeNs);
    },
    /** Gives whether every byte was acknowledged. */
    write: (...bytes: number[]) => bytes.every((byte) => bits(byte) === byte && !clock(true)),
    read: (count: number, ackLast = false) =>
      Array.from({ length: count }, (_, index) => {
        const byte = bits(0xff);
        clock(index === count - 1 && !ackLast);
        return byte;
      }),
    pauseWithClockLow(ms: number) {
      set('SCL', false);
      bench.runFor(ms);
    },
  };
}
