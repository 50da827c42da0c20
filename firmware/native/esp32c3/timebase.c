#include "port.h"

#define TICK_BITS 4

// No time stamp is later: the sample alarm is never more than one sample away.
static volatile uint64_t horizon_us;

// A more urgent handler may take another snapshot in between.
uint64_t time_us(void) {
  SYSTIMER_UNIT0_OP = TIMER_UNIT0_UPDATE;
  while (!(SYSTIMER_UNIT0_OP & TIMER_UNIT0_VALUE_VALID)) continue;
  uint32_t low = SYSTIMER_UNIT0_VALUE_LO, high, before;
  do {
    before = low;
    high = SYSTIMER_UNIT0_VALUE_HI;
    low = SYSTIMER_UNIT0_VALUE_LO;
  } while (low != before);
  return ((uint64_t)high << 32 | low) >> TICK_BITS;
}

uint32_t time_us32(void) { return time_us(); }

// The comparator fires for a time that has passed, too.
void comparator_set(unsigned alarm, uint32_t at_us) {
  uint64_t now_us = time_us();
  int32_t left_us = at_us - (uint32_t)now_us;
  uint64_t due_us = now_us + (left_us > 0 ? left_us : 0), ticks = due_us << TICK_BITS;
  uint32_t held = irq_hold_all(), conf = SYSTIMER_CONF, enable = TARGET0_WORK_EN >> alarm;
  SYSTIMER_CONF = conf & ~enable;
  SYSTIMER_TARGET_HI(alarm) = ticks >> 32;
  SYSTIMER_TARGET_LO(alarm) = ticks;
  SYSTIMER_COMP_LOAD(alarm) = 1;
  SYSTIMER_CONF = conf | enable;
  if (alarm == ALARM_SAMPLE) horizon_us = due_us + LIMIT_SUPPLY_SAMPLE_US;
  irq_release_all(held);
}

void alarm_attach(unsigned alarm, Line line, void (*handler)(void)) {
  irq_route(SOURCE_ALARM_0 + alarm, line);
  irq_route(SOURCE_SOFTWARE_0 + alarm, line);
  irq_attach(line, PRIORITY_SIGNALS, handler);
  SYSTIMER_INT_ENA |= BIT(alarm);
}

// The time in reset goes uncounted, which can only lengthen a wait.
void time_init(bool is_warm) {
  SYSTIMER_CONF = SYSTIMER_CLK_EN | TIMER_UNIT0_WORK_EN;
  if (!is_warm) return;
  uint64_t ticks = horizon_us << TICK_BITS;
  SYSTIMER_UNIT0_LOAD_HI = ticks >> 32;
  SYSTIMER_UNIT0_LOAD_LO = ticks;
  SYSTIMER_UNIT0_LOAD = 1;
}
