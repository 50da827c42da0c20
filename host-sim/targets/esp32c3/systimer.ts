// Unit 0 of the system timer, and its three comparators as single alarms (manual 10).
import type { Timer } from '../../models/clock.js';
import type { Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { Source, SYSTIMER } from './register-map.js';

const TICK_NS = 62.5;
/** Between the bus's clock and the counter's. */
const CROSSING_NS = 2 * TICK_NS;
const ALARMS = 3;
const FIRST_ENABLE = 1 << 24;

const joined = (high: number, low: number): number => high * 2 ** 32 + (low >>> 0);

export class SystemTimer {
  /** When the count was 0. */
  private zeroNs = 0;
  private snapshot = 0;
  private snapshotDueNs = Infinity;
  private isValid = false;
  private raised = 0;
  private readonly targets = [0, 0, 0];
  private readonly timers: (Timer | undefined)[] = [];
  private readonly fire = this.targets.map((_, alarm) => () => this.raise(this.raised | (1 << alarm)));
  private readonly conf: Cells;
  private readonly enable: Cells;

  constructor(private readonly chip: Esp32c3) {
    const { bus, clock } = chip;
    this.conf = bus.claim(SYSTIMER.CONF, {
      written: (value, old) => {
        for (let alarm = 0; alarm < ALARMS; alarm++)
          if ((value ^ old) & (FIRST_ENABLE >> alarm)) this.arm(alarm);
      },
    });
    bus.claim(SYSTIMER.UNIT0_OP, {
      read: () => (this.settle() ? SYSTIMER.UNIT0_OP.TIMER_UNIT0_VALUE_VALID : 0),
      written: () => {
        this.settle();
        this.isValid = false;
        this.snapshotDueNs = clock.nowNs + CROSSING_NS;
      },
    });
    const snapshotOver = (unit: number) => (): number => (this.settle(), (this.snapshot / unit) | 0);
    bus.claim(SYSTIMER.UNIT0_VALUE_HI, { readOnly: true, read: snapshotOver(2 ** 32) });
    bus.claim(SYSTIMER.UNIT0_VALUE_LO, { readOnly: true, read: snapshotOver(1) });

    const [loadHigh, loadLow] = [bus.claim(SYSTIMER.UNIT0_LOAD_HI), bus.claim(SYSTIMER.UNIT0_LOAD_LO)];
    bus.claim(SYSTIMER.UNIT0_LOAD, { written: () => this.setCount(joined(loadHigh.value, loadLow.value)) });
    const [high, low] = [bus.claim(SYSTIMER['TARGET%_HI']), bus.claim(SYSTIMER['TARGET%_LO'])];
    bus.claim(SYSTIMER['COMP%_LOAD'], {
      written: (_, __, alarm) => {
        if (this.conf.value & (FIRST_ENABLE >> alarm))
          chip.fail('a comparator is loaded while it is enabled');
        this.targets[alarm] = joined(high.values[alarm], low.values[alarm]);
      },
    });
    this.enable = bus.claim(SYSTIMER.INT_ENA, { written: () => this.raise(this.raised) });
    bus.claim(SYSTIMER.INT_CLR, { written: (value) => this.raise(this.raised & ~value) });
  }

  /** It counts from `uptimeMs` on. */
  reset(uptimeMs = 0): void {
    this.chip.bus.restore(SYSTIMER);
    this.snapshotDueNs = Infinity;
    this.isValid = false;
    this.setCount((uptimeMs * 1e6) / TICK_NS);
    this.raise(0);
  }

  private setCount(ticks: number): void {
    this.zeroNs = this.chip.clock.nowNs - ticks * TICK_NS;
    for (let alarm = 0; alarm < ALARMS; alarm++) this.arm(alarm);
  }

  private settle(): boolean {
    if (this.chip.clock.nowNs < this.snapshotDueNs) return this.isValid;
    this.snapshot = Math.floor((this.snapshotDueNs - this.zeroNs) / TICK_NS);
    this.snapshotDueNs = Infinity;
    return (this.isValid = true);
  }

  /** A target that has passed fires at once. */
  private arm(alarm: number): void {
    const { clock } = this.chip;
    clock.cancel(this.timers[alarm]);
    this.timers[alarm] = undefined;
    if (!(this.conf.value & (FIRST_ENABLE >> alarm))) return;
    const dueNs = Math.max(this.zeroNs + this.targets[alarm] * TICK_NS, clock.nowNs);
    this.timers[alarm] = clock.at(dueNs + CROSSING_NS, this.fire[alarm]);
  }

  private raise(raised: number): void {
    this.raised = raised;
    for (let alarm = 0; alarm < ALARMS; alarm++)
      this.chip.interrupts.set(
        Source.SYSTIMER_TARGET0 + alarm,
        (raised & this.enable.value & (1 << alarm)) !== 0,
      );
  }
}
