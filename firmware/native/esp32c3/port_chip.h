// The ESP32-C3's side of port.h, as far as it is inline.
#pragma once

#include "chip.h"
#include "ddc_bits.h"
#include "pins.h"
#include "timebase.h"

// Three conversions take longer, so such rounds run back to back.
#define FAST_SAMPLE_US 42

extern char payload[]; // from image.ld
extern volatile bool thread_is_wanted_back;

INLINE uint32_t signals_lock(void) { return irq_run_at(PRIORITY_SIGNALS); }
INLINE void signals_unlock(uint32_t held) { irq_run_at(held); }

INLINE void thread_doze(const volatile bool *news) {
  uint32_t held = irq_hold_all();
  if (!*news) __asm volatile("wfi");
  irq_release_all(held);
}

INLINE void thread_take_back(void) {
  thread_is_wanted_back = true;
  software_raise(SOFTWARE_CONSOLE);
}

INLINE bool memory_is_writable(const void *address) { return (const char *)address < payload; }

INLINE void usb_cdc_poke(void) { software_raise(SOFTWARE_CONSOLE); }
// The port outlives a restart, and the chip cannot tell one program on the computer from the next.
INLINE void usb_disconnect(void) {}
INLINE void usb_cdc_begin_answer(void) {}

// No pin is left for a UART.
INLINE void uart_poke(void) {}
INLINE bool uart_is_sending(void) { return false; }
