// The first stage. The ROM would load all of the image at 20 MHz; it loads only this, which raises the clock and
// loads the rest. Until then the adapter's resistors keep the outputs inactive.
#include "loader.h"

#include "clocks.h"
#include "holds.h"
#include "restart.h"
#include "rom.h"

#define WATCHDOG_KEY 0x50d83aa1
#define SUPER_WATCHDOG_KEY 0x8f1d312a
#define LOADING_MS 1000

__attribute__((section(".flash_map"), used)) const volatile FlashMap flash_map;

INLINE bool is_whole(const volatile Part *part) {
  uint32_t sum = 0;
  for (const uint32_t *word = part->address, *end = word + part->bytes / sizeof *word; word < end; word++)
    sum = 33 * sum + *word;
  return sum == part->sum;
}

// The keys stay in, since the watchdogs are fed.
INLINE void take_watchdogs(void) {
  TIMG0_WDTWPROTECT = WATCHDOG_KEY;
  watchdog_set(LOADING_MS);
  RTC_CNTL_WDTWPROTECT = WATCHDOG_KEY;
  RTC_CNTL_SWD_WPROTECT = SUPER_WATCHDOG_KEY;
  RTC_CNTL_SWD_CONF |= SWD_AUTO_FEED_EN;
}

// Flashing that was cut short leaves this stage whole, and not the rest. The next try needs no button.
INLINE _Noreturn void await_flashing(void) {
  RTC_CNTL_OPTION1 = FORCE_DOWNLOAD_BOOT;
  RTC_CNTL_OPTIONS0 |= SW_SYS_RST;
  for (;;) continue;
}

BOOT_CODE __attribute__((used)) static _Noreturn void load(void) {
  take_watchdogs();
  clocks_init();
  bool may_be_warm = holds_are_set() && warm_start_key == WARM_START_ALLOWED;
  warm_start_key = 0;
  if (may_be_warm && is_whole(&flash_map.parts[PART_CODE])) start(true);
  holds_release_all();
  for (const volatile Part *part = flash_map.parts; part < flash_map.parts + PARTS; part++)
    if (rom_flash_read(part->flash_offset, part->address, part->bytes) || !is_whole(part)) await_flashing();
  start(false);
}

BOOT_CODE __attribute__((naked)) void reset_handler(void) {
  __asm volatile("csrci mstatus, 8\n la sp, stack_top\n j load");
}
