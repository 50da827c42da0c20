// The board's clock: the system timer, which counts sixteenths of a microsecond in 52 bits (10).
#pragma once

#include "ddc_bits.h"

// Setting a comparator takes too long for DDC's handler, so its alarm goes by the sample alarm.
enum { ALARM_PLAYER, ALARM_SAMPLE, ALARM_DDC };

// A warm start goes on from the time that the last start had reached.
void time_init(bool is_warm);
void comparator_set(unsigned alarm, uint32_t at_us);
void alarm_attach(unsigned alarm, Line line, void (*handler)(void));

INLINE void alarm_set(unsigned alarm, uint32_t at_us) {
  if (alarm == ALARM_DDC) ddc_bits_set_alarm(at_us);
  else comparator_set(alarm, at_us);
}

INLINE void alarm_raise(unsigned alarm) { software_raise(alarm); }

INLINE void alarm_acknowledge(unsigned alarm) {
  if (alarm == ALARM_DDC) return;
  SYSTIMER_INT_CLR = BIT(alarm);
  software_acknowledge(alarm);
}
