#include "restart.h"

#include "holds.h"
#include "port.h"

#define WATCHDOG_MS 100

#define UNCLEARED __attribute__((section(".uncleared"), aligned(4)))
uint8_t retained[LIMIT_RETAINED_BYTES] UNCLEARED;
// For the start that follows a reset by software.
static StartReason planned_reason UNCLEARED;
// What the reset at the end of an orderly power-down stands for.
static StartReason ending_reason = START_REASON_WATCHDOG;

// The EN pin cannot be told from power-on. Flashing ends with the RTC's watchdog.
static StartReason start_reason(void) {
  switch (reset_cause()) {
  case RESET_BY_SOFTWARE: return planned_reason <= START_REASON_WATCHDOG ? planned_reason : START_REASON_REBOOT;
  case RESET_BY_RTC_WATCHDOG: return START_REASON_REBOOT;
  case RESET_BY_WATCHDOG:
  case RESET_BY_SUPER_WATCHDOG: return START_REASON_WATCHDOG;
  case RESET_BY_TERMINAL:
  case RESET_BY_DEBUGGER: return START_REASON_RESET_PIN;
  default: return START_REASON_POWER_ON;
  }
}

StartReason restart_init(bool is_warm) {
  StartReason reason = start_reason();
  watchdog_set(WATCHDOG_MS);
  if (is_warm) ending_reason = reason;
  else if (reason != START_REASON_WATCHDOG) __builtin_memset(retained, 0, sizeof retained);
  return reason;
}

void restart_feed_watchdog(void) {
  TIMG0_WDTFEED = 1;
  holds_feed_watchdog();
}

static _Noreturn void restart(StartReason reason) {
  irq_hold_all();
  planned_reason = reason;
  holds_release_all();
  RTC_CNTL_OPTIONS0 |= SW_SYS_RST;
  for (;;) continue;
}

void restart_as_watchdog(void) { restart(ending_reason); }

void restart_chip(bool into_bootloader) {
  if (into_bootloader) RTC_CNTL_OPTION1 = FORCE_DOWNLOAD_BOOT;
  restart(START_REASON_REBOOT);
}
