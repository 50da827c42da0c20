// Watchdogs and resets (6.1, 12).
#pragma once

#include "chip.h"

typedef enum {
  RESET_BY_SOFTWARE = 0x03,
  RESET_BY_WATCHDOG = 0x07,
  RESET_BY_RTC_WATCHDOG = 0x10,
  RESET_BY_SUPER_WATCHDOG = 0x12,
  RESET_BY_TERMINAL = 0x15,
  RESET_BY_DEBUGGER = 0x16,
} ResetCause;

INLINE ResetCause reset_cause(void) { return (RTC_CNTL_RESET_STATE >> RESET_CAUSE_PROCPU_AT) % 64; }

// It resets the core, which spares the holds, unless it is fed within this time.
INLINE void watchdog_set(uint32_t ms) {
  enum { CRYSTAL_KHZ = 40000, RESET_CORE = 3, LONGEST_RESET = 7 };
  uint32_t running = WDT_EN | RESET_CORE << WDT_STG0_AT | WDT_USE_XTAL | LONGEST_RESET << WDT_SYS_RESET_LENGTH_AT;
  TIMG0_WDTFEED = 1;
  TIMG0_WDTCONFIG1 = (uint32_t)CRYSTAL_KHZ << WDT_CLK_PRESCALE_AT;
  TIMG0_WDTCONFIG2 = ms;
  TIMG0_WDTCONFIG0 = running;
  TIMG0_WDTCONFIG0 = running | WDT_CONF_UPDATE_EN;
}

// Shortens the watchdog's time to that of a running board, and gives the reason for this start.
StartReason restart_init(bool is_warm);
