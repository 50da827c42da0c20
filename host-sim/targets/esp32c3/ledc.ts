// Timer 0 and channel 0 of the LED controller (manual 32). Each takes new settings at the wrap after its own PARA_UP.
import type { Timer } from '../../models/clock.js';
import type { Behaviour, Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { field, LEDC, Source } from './register-map.js';
import { APB_CYCLE_NS } from './system.js';

const { CH0_CONF0, CH0_CONF1, TIMER0_CONF } = LEDC;
const FROM_APB = 1;
/** The divider has eight fractional bits. */
const UNDIVIDED = 256;
const DITHER_STEPS = 16;

export class Ledc {
  /** The manual says both that the interrupt comes at the counter's last value, and that it comes at the wrap. */
  interruptsAtLastCount = true;
  private divider = 0;
  private periodTicks = 1;
  private highTicks = 0;
  private timerWaits = false;
  private channelWaits = false;
  private periodStartNs = 0;
  private stoppedNs: number | undefined = 0;
  private isRaised = false;
  /** When the interrupt is next raised. It is worked out only when it matters. */
  private raiseNs = Infinity;
  private timer?: Timer;
  private readonly conf0: Cells;
  private readonly conf1: Cells;
  private readonly duty: Cells;
  private readonly timerConf: Cells;
  private readonly enable: Cells;
  private readonly clockSource: Cells;

  constructor(private readonly chip: Esp32c3) {
    const { bus } = chip;
    const refusal = (): string | undefined => (this.catchUp(), chip.system.ledcRefusal());
    const setting = (change?: (value: number) => unknown): Behaviour => ({
      refusal,
      written: (value) => (change?.(value), this.update()),
    });
    this.conf0 = bus.claim(
      CH0_CONF0,
      setting((value) => (this.channelWaits ||= (value & CH0_CONF0.PARA_UP) !== 0)),
    );
    this.conf1 = bus.claim(CH0_CONF1, setting());
    this.duty = bus.claim(LEDC.CH0_DUTY, setting());
    this.timerConf = bus.claim(
      TIMER0_CONF,
      setting((value) => this.setTimer(value)),
    );
    this.enable = bus.claim(LEDC.INT_ENA, setting());
    this.clockSource = bus.claim(LEDC.CONF, setting());
    bus.claim(
      LEDC.INT_CLR,
      setting((value) => (this.isRaised &&= !value)),
    );
    bus.claim(LEDC.INT_RAW, { refusal, readOnly: true, read: () => Number(this.isRaised) });
    bus.claim(LEDC.TIMER0_VALUE, { refusal, readOnly: true, read: () => this.count() });
  }

  reset(): void {
    this.chip.bus.restore(LEDC);
    this.divider = this.highTicks = 0;
    this.timerWaits = this.channelWaits = this.isRaised = false;
    this.periodStartNs = this.stoppedNs = this.chip.clock.nowNs;
    this.update();
  }

  /** The longer ticks of a fractional divider are spread evenly. */
  private ticksNs(ticks: number): number {
    return Math.floor((ticks * this.divider) / UNDIVIDED) * APB_CYCLE_NS;
  }

  /** Half a nanosecond on, because timers are rounded to whole ones. */
  private nowNs(): number {
    return (this.stoppedNs ?? this.chip.clock.nowNs) + 0.5;
  }

  private count(): number {
    const cycles = Math.floor((this.nowNs() - this.periodStartNs) / APB_CYCLE_NS);
    return this.divider ? Math.ceil(((cycles + 1) * UNDIVIDED) / this.divider) - 1 : 0;
  }

  private setTimer(value: number): void {
    const { nowNs } = this.chip.clock;
    this.timerWaits ||= (value & TIMER0_CONF.PARA_UP) !== 0;
    if (value & TIMER0_CONF.RST) {
      this.periodStartNs = this.stoppedNs = nowNs;
      this.takeSettings();
    } else if (value & TIMER0_CONF.PAUSE) {
      this.stoppedNs ??= nowNs;
    } else if (this.stoppedNs !== undefined) {
      if (this.clockSource.value !== FROM_APB || this.divider === 0)
        this.chip.fail("LEDC's timer runs without a clock");
      this.periodStartNs += nowNs - this.stoppedNs;
      this.stoppedNs = undefined;
    }
  }

  private takeSettings(): void {
    if (this.timerWaits) {
      this.divider = field(this.timerConf.value, TIMER0_CONF.CLK_DIV);
      this.periodTicks = 2 ** field(this.timerConf.value, TIMER0_CONF.DUTY_RES);
      if (this.divider < UNDIVIDED) this.chip.fail("LEDC's divider is under 1");
    }
    if (this.channelWaits && this.conf1.value & CH0_CONF1.DUTY_START) {
      if (this.duty.value % DITHER_STEPS) this.chip.fail("LEDC's dithering is not modelled");
      this.highTicks = this.conf0.value & CH0_CONF0.SIG_OUT_EN ? this.duty.value / DITHER_STEPS : 0;
      this.conf1.values[0] &= ~CH0_CONF1.DUTY_START;
    }
    this.timerWaits = this.channelWaits = false;
  }

  /** Passes the wraps that no timer was set for, since nothing outside could tell them. */
  private catchUp(): void {
    if (this.stoppedNs !== undefined) return;
    const nowNs = this.nowNs();
    this.isRaised ||= nowNs >= this.raiseNs;
    if (nowNs >= this.periodStartNs + this.ticksNs(this.periodTicks)) {
      this.periodStartNs += this.ticksNs(this.periodTicks);
      this.takeSettings();
      const periodNs = this.ticksNs(this.periodTicks);
      this.periodStartNs += Math.floor((nowNs - this.periodStartNs) / periodNs) * periodNs;
    }
    this.planRaise();
  }

  private planRaise(): void {
    const dueNs = this.periodStartNs + this.ticksNs(this.periodTicks - Number(this.interruptsAtLastCount));
    // Past the last count, the next one lies in a period whose length may be another.
    this.raiseNs =
      this.stoppedNs !== undefined
        ? Infinity
        : dueNs > this.nowNs()
          ? dueNs
          : dueNs + this.ticksNs(this.periodTicks);
  }

  private readonly advance = (): void => {
    this.catchUp();
    this.update();
  };

  private update(): void {
    const { clock, interrupts, pins } = this.chip;
    this.planRaise();
    const fallNs = this.periodStartNs + this.ticksNs(this.highTicks);
    const isHigh = this.nowNs() < fallNs;
    const pulses = this.highTicks > 0 && this.highTicks < this.periodTicks;
    const isEnabled = this.enable.value !== 0;
    let nextNs = isEnabled && !this.isRaised ? this.raiseNs : Infinity;
    if (pulses && isHigh) nextNs = Math.min(nextNs, fallNs);
    if (pulses || this.timerWaits || this.channelWaits)
      nextNs = Math.min(nextNs, this.periodStartNs + this.ticksNs(this.periodTicks));
    clock.cancel(this.timer);
    if (nextNs < Infinity && this.stoppedNs === undefined) this.timer = clock.at(nextNs, this.advance);
    interrupts.set(Source.LEDC, isEnabled && this.isRaised);
    pins.setLedc(isHigh);
  }
}
