// The first stage of the main and RTC watchdogs, and the super watchdog (manual 12). All three run from reset.
import type { Timer } from '../../models/clock.js';
import type { Behaviour, Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { field, RTC_CNTL, TIMG0 } from './register-map.js';
import { ResetCause } from './resets.js';
import { CRYSTAL_HZ } from './system.js';

const KEY = 0x50d83aa1;
const SUPER_KEY = 0x8f1d312a | 0;
const SLOW_CLOCK_HZ = 136e3;
const SUPER_WATCHDOG_NS = 1e9;
const RESETS_CORE = 3;
const RESETS_RTC_TOO = 4;

/** Counts from its last feeding. */
class Countdown {
  private fedNs = 0;
  private spanNs = Infinity;
  private timer?: Timer;

  constructor(
    private readonly chip: Esp32c3,
    private readonly cause: ResetCause,
  ) {}

  /** Infinity stops it. A count that was stopped starts from zero. */
  setSpan(spanNs: number): void {
    const { clock } = this.chip;
    if (this.spanNs === Infinity) this.fedNs = clock.nowNs;
    this.spanNs = spanNs;
    clock.cancel(this.timer);
    if (spanNs < Infinity) this.timer = clock.at(this.fedNs + spanNs, () => this.chip.restart(this.cause));
  }

  feed(): void {
    this.fedNs = this.chip.clock.nowNs;
    this.setSpan(this.spanNs);
  }
}

const guarded = (key: Cells, expected: number, written: () => void): Behaviour => ({
  refusal: () => (key.value === expected ? undefined : 'a watchdog is set without its key'),
  written,
});

export class MainWatchdog {
  private readonly countdown: Countdown;
  private readonly config: Cells;
  private readonly prescaler: Cells;
  private readonly span: Cells;

  constructor(private readonly chip: Esp32c3) {
    const { bus } = chip;
    const key = bus.claim(TIMG0.WDTWPROTECT);
    const setting = guarded(key, KEY, () => {});
    this.countdown = new Countdown(chip, ResetCause.MainWatchdog);
    this.config = bus.claim(
      TIMG0.WDTCONFIG0,
      guarded(key, KEY, () => this.config.value & TIMG0.WDTCONFIG0.WDT_CONF_UPDATE_EN && this.takeSettings()),
    );
    this.prescaler = bus.claim(TIMG0.WDTCONFIG1, setting);
    this.span = bus.claim(TIMG0.WDTCONFIG2, setting);
    bus.claim(
      TIMG0.WDTFEED,
      guarded(key, KEY, () => this.countdown.feed()),
    );
  }

  stop(): void {
    this.chip.bus.restore(TIMG0);
    this.countdown.setSpan(Infinity);
  }

  /** Its settings act only once they are taken over. */
  takeSettings(): void {
    const { WDT_EN, WDT_FLASHBOOT_MOD_EN, WDT_STG0, WDT_USE_XTAL } = TIMG0.WDTCONFIG0;
    const config = this.config.value;
    if (config & WDT_EN && (field(config, WDT_STG0) !== RESETS_CORE || !(config & WDT_USE_XTAL)))
      this.chip.fail('this setting of the main watchdog is not modelled');
    const cycles = field(this.prescaler.value, TIMG0.WDTCONFIG1.WDT_CLK_PRESCALE) * (this.span.value >>> 0);
    this.countdown.setSpan(config & (WDT_EN | WDT_FLASHBOOT_MOD_EN) ? (cycles * 1e9) / CRYSTAL_HZ : Infinity);
  }
}

/** They go on through a reset of the core. */
export class RtcWatchdogs {
  private readonly countdown: Countdown;
  private readonly superCountdown: Countdown;
  private readonly config: Cells;
  private readonly span: Cells;
  private readonly superConfig: Cells;

  constructor(private readonly chip: Esp32c3) {
    const { bus } = chip;
    const [key, superKey] = [bus.claim(RTC_CNTL.WDTWPROTECT), bus.claim(RTC_CNTL.SWD_WPROTECT)];
    const takeSettings = (): void => this.takeSettings();
    this.countdown = new Countdown(chip, ResetCause.RtcWatchdog);
    this.superCountdown = new Countdown(chip, ResetCause.SuperWatchdog);
    this.config = bus.claim(RTC_CNTL.WDTCONFIG0, guarded(key, KEY, takeSettings));
    this.span = bus.claim(RTC_CNTL.WDTCONFIG1, guarded(key, KEY, takeSettings));
    this.superConfig = bus.claim(RTC_CNTL.SWD_CONF, guarded(superKey, SUPER_KEY, takeSettings));
    bus.claim(
      RTC_CNTL.WDTFEED,
      guarded(key, KEY, () => this.countdown.feed()),
    );
  }

  stop(): void {
    this.countdown.setSpan(Infinity);
    this.superCountdown.setSpan(Infinity);
  }

  /** The ROM's download mode turns off what a boot from flash turns on, and no more. */
  leaveFlashBoot(): void {
    this.config.values[0] &= ~RTC_CNTL.WDTCONFIG0.WDT_FLASHBOOT_MOD_EN;
    this.superConfig.values[0] |= RTC_CNTL.SWD_CONF.SWD_AUTO_FEED_EN;
    this.takeSettings();
  }

  takeSettings(): void {
    const { WDT_EN, WDT_FLASHBOOT_MOD_EN, WDT_STG0 } = RTC_CNTL.WDTCONFIG0;
    const config = this.config.value;
    if (config & WDT_EN && field(config, WDT_STG0) !== RESETS_RTC_TOO)
      this.chip.fail("this setting of the RTC's watchdog is not modelled");
    const cycles = (this.span.value >>> 0) * 2 ** (1 + this.chip.specimen.watchdogDelay);
    this.countdown.setSpan(
      config & (WDT_EN | WDT_FLASHBOOT_MOD_EN) ? (cycles * 1e9) / SLOW_CLOCK_HZ : Infinity,
    );
    this.superCountdown.setSpan(
      this.superConfig.value & RTC_CNTL.SWD_CONF.SWD_AUTO_FEED_EN ? Infinity : SUPER_WATCHDOG_NS,
    );
  }
}
