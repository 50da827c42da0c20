// From the loader to the program. The order is that of urgency: safe pins, the rails' readings, from which the
// panel's off time counts, then EDID, then the rest.
#include <string.h>

#include "adc.h"
#include "analog.h"
#include "config.h"
#include "console.h"
#include "ddc.h"
#include "flash.h"
#include "handlers.h"
#include "holds.h"
#include "irq.h"
#include "loader.h"
#include "pwm.h"
#include "restart.h"
#include "rom.h"
#include "store.h"
#include "supervisor.h"
#include "usb_serial.h"

// From image.ld. The address of bss_bytes is its value.
extern char stack_bottom[], stack_top[], constants_end[], bss_start[], bss_bytes[];

Config config;
uint32_t warm_start_key;

// A null pointer, a full stack or a write into the code then traps (1.8).
static void protect_memory(void) {
  enum { READ = BIT(0), UP_TO_ADDRESS = BIT(3), LOCKED = BIT(7) };
  CSR_WRITE(pmpaddr0, (uintptr_t)stack_bottom / 4);
  CSR_WRITE(pmpaddr1, (uintptr_t)stack_top / 4);
  CSR_WRITE(pmpaddr2, (uintptr_t)constants_end / 4);
  CSR_WRITE(pmpcfg0, (LOCKED | UP_TO_ADDRESS) | (LOCKED | UP_TO_ADDRESS | READ) << 16);
}

static void on_tick(void) {
  on_sample_alarm();
  ddc_bits_tick();
  usb_serial_tick();
}

static void on_console(void) {
  software_acknowledge(SOFTWARE_CONSOLE);
  usb_serial_serve();
  thread_take_back_if_wanted();
}

static void start_signals(bool is_warm) {
  irq_init();
  protect_memory();
  time_init(is_warm);
  holds_init();
  pins_init();
  pwm_init();
  alarm_attach(ALARM_PLAYER, LINE_PLAYER, on_player_alarm);
  inputs_init();
  adc_init();
  alarm_attach(ALARM_SAMPLE, LINE_SAMPLE, on_tick);
}

// The lists and their guards are still there, so this is no different from a fault of the C layer.
static _Noreturn void power_down_after_reset(void) {
  start_signals(true);
  restart_init(true);
  adc_start(); // the core may be waiting for a round
  alarm_raise(ALARM_SAMPLE);
  irq_end_in_order();
}

void start(bool is_warm) {
  if (is_warm) power_down_after_reset();
  memset(bss_start, 0, (size_t)bss_bytes);
  memcpy(&config, payload, sizeof config);
  start_signals(false);
  supervisor_init(restart_init(false));
  analog_init();

  flash_init();
  Blob edid = store_init();
  ddc_init(edid.bytes, edid.length);
  usb_serial_init();
  irq_route(SOURCE_SOFTWARE_0 + SOFTWARE_CONSOLE, LINE_CONSOLE);
  irq_attach(LINE_CONSOLE, PRIORITY_CONSOLE, on_console);
  static const char warning[] = "warning: this chip's ADC has no factory calibration, so it reads 0 V\r\n";
  if (!efuse_has_calibration()) console_write((const uint8_t *)warning, sizeof warning - 1);

  warm_start_key = WARM_START_ALLOWED;
  thread_start();
}
