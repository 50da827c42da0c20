// The board's clock: the system timer, which counts sixteenths of a microsecond in 52 bits (10).
#pragma once

#include "chip.h"

enum { ALARM_PLAYER, ALARM_SAMPLE, ALARM_DDC };

// A warm start goes on from the time that the last start had reached.
void time_init(bool is_warm);
void alarm_attach(unsigned alarm, Line line, Priority priority, void (*handler)(void));

// Nothing raises ALARM_DDC, so it has no software interrupt.
INLINE void alarm_raise(unsigned alarm) { software_raise(alarm); }

INLINE void alarm_acknowledge(unsigned alarm) {
  SYSTIMER_INT_CLR = BIT(alarm);
  if (alarm != ALARM_DDC) software_acknowledge(alarm);
}
