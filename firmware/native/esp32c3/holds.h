// A reset of the core, by a terminal or by the watchdog, lets go of every pin that is not held (5.9). So the
// panel's power and signals are held while they are active, and the next start can power it down in order.
// The backlight's two pins are not: a held PWM would not pulse.
#pragma once

#include "chip.h"

// Needs `config`.
void holds_init(void);
// After an output's register has been given this level.
void holds_follow(unsigned gpio, bool high);
bool holds_keep(unsigned gpio);
void holds_feed_watchdog(void);

INLINE bool holds_are_set(void) { return RTC_CNTL_PAD_HOLD | RTC_CNTL_DIG_PAD_HOLD; }

INLINE void holds_release_all(void) {
  RTC_CNTL_DIG_PAD_HOLD = 0;
  RTC_CNTL_PAD_HOLD = 0;
  RTC_CNTL_WDTCONFIG0 = 0;
}
