// The RTC's part in resets and in holding pins (manual 9).
import type { Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { RTC_CNTL } from './register-map.js';
import { ResetCause } from './resets.js';

const RTC_PADS = 0x3f;
/** The ROM releases the others as it starts. */
const LASTING_PADS = 0x7ff;
/** The CPU runs on for a moment after it has asked for a reset. */
const SOFTWARE_RESET_NS = 1000;

export class Rtc {
  private readonly state: Cells;
  private readonly isolation: Cells;
  private readonly rtcHolds: Cells;
  private readonly digitalHolds: Cells;
  private readonly option: Cells;

  constructor(chip: Esp32c3) {
    const { bus } = chip;
    const hold = { written: (): void => chip.pins.hold(this.heldPads()) };
    this.state = bus.claim(RTC_CNTL.RESET_STATE, { readOnly: true });
    this.isolation = bus.claim(RTC_CNTL.DIG_ISO, hold);
    this.rtcHolds = bus.claim(RTC_CNTL.PAD_HOLD, hold);
    this.digitalHolds = bus.claim(RTC_CNTL.DIG_PAD_HOLD, hold);
    this.option = bus.claim(RTC_CNTL.OPTION1);
    bus.claim(RTC_CNTL.BROWN_OUT);
    bus.claim(RTC_CNTL.FIB_SEL);
    bus.claim(RTC_CNTL.OPTIONS0, {
      read: () => RTC_CNTL.OPTIONS0.reset,
      written: (value) => {
        if (value & RTC_CNTL.OPTIONS0.SW_SYS_RST)
          chip.later(SOFTWARE_RESET_NS, () => chip.restart(ResetCause.Software));
      },
    });
  }

  forcesDownload(): boolean {
    return this.option.value !== 0;
  }

  /** What the ROM finds and does as it starts. */
  begin(cause: ResetCause): void {
    this.state.values[0] = RTC_CNTL.RESET_STATE.reset | cause;
    this.digitalHolds.values[0] &= LASTING_PADS;
  }

  heldPads(): number {
    const mayHoldDigital = !(this.isolation.value & RTC_CNTL.DIG_ISO.DG_PAD_FORCE_UNHOLD);
    return this.rtcHolds.value | (mayHoldDigital ? this.digitalHolds.value & ~RTC_PADS : 0);
  }
}
