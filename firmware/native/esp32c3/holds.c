#include "holds.h"

#include "config.h"

// GPIO0-5 have a register of their own. The ROM releases those above GPIO10.
enum { RTC_PADS = BIT(6) - 1, LASTING_PADS = BIT(11) - 1 };

// If no start comes, as in download mode, the RTC's watchdog ends the holds after this long.
enum { LONGEST_HOLD_MS = 400, SLOW_CLOCK_KHZ = 136, RESET_RTC_TOO = 4, LONGEST_RESET = 7 };

static uint32_t holdable, active_low, held;

void holds_init(void) {
  const uint8_t signals[] = {SIGNAL_LCD_VCC_EN, SIGNAL_BL_PWR_EN, SIGNAL_VIDEO_EN, SIGNAL_SELF_TEST};
  for (unsigned i = 0; i < COUNT_OF(signals); i++) {
    PinConfig pin = config.signals[signals[i]];
    if (pin.gpio == NO_GPIO) continue;
    holdable |= BIT(pin.gpio);
    active_low |= pin.active_low << pin.gpio;
  }
  // By the registers, since a reset may have come between `held` and them.
  held = RTC_CNTL_PAD_HOLD | RTC_CNTL_DIG_PAD_HOLD;
  // Some of them without the others would be worse than none.
  if (holdable & ~LASTING_PADS) holdable = 0;
  RTC_CNTL_DIG_ISO &= ~(DG_PAD_FORCE_UNHOLD | DG_PAD_FORCE_NOISO);
  // The first stage's count is multiplied, as an eFuse says.
  RTC_CNTL_WDTCONFIG1 = LONGEST_HOLD_MS * SLOW_CLOCK_KHZ >> (1 + (EFUSE_RD_REPEAT_DATA1 >> WDT_DELAY_SEL_AT) % 4);
}

// A pin is never held while it has yet to move, and a release is its edge.
void holds_follow(unsigned gpio, bool high) {
  uint32_t pad = BIT(gpio) & holdable, before = held;
  held = high != (active_low >> gpio & 1) ? held | pad : held & ~pad;
  if (held == before) return;
  if (!before) {
    RTC_CNTL_WDTFEED = RTC_WDT_FEED;
    RTC_CNTL_WDTCONFIG0 = RTC_WDT_EN | RESET_RTC_TOO << RTC_WDT_STG0_AT | LONGEST_RESET << RTC_WDT_SYS_RESET_LENGTH_AT;
  }
  if (pad & RTC_PADS) RTC_CNTL_PAD_HOLD = held & RTC_PADS;
  else RTC_CNTL_DIG_PAD_HOLD = held & ~RTC_PADS;
  if (!held) RTC_CNTL_WDTCONFIG0 = 0;
}

bool holds_keep(unsigned gpio) { return held >> gpio & 1; }

void holds_feed_watchdog(void) {
  if (held) RTC_CNTL_WDTFEED = RTC_WDT_FEED;
}
