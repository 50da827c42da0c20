// The DDC target, in software: the chip's own I2C target has one address, and DDC needs three.
// Each edge is an interrupt of the highest priority, which is enough for 100 kHz. The clock is never
// stretched, so nothing may hold off every interrupt for more than a microsecond or two.
#pragma once

#include "chip.h"

typedef struct {
  uint8_t address, next_byte;
  bool accepts_writes;
} BitEngine;

typedef BitEngine *DdcEngine;

// What ddc_bits.c is telling the core.
extern struct DdcNews {
  uint32_t engines, event;
  bool has_condition, is_start;
} ddc_news;

// For an edge of SCL or SDA.
void ddc_bits_follow(void);
// For each sample alarm.
void ddc_bits_tick(void);
void ddc_bits_set_alarm(uint32_t at_us);

INLINE bool ddc_bus_has_condition(void) { return ddc_news.has_condition; }
INLINE uint32_t ddc_bus_engines_with_events(void) { return ddc_news.engines; }

INLINE bool ddc_bus_take_is_start(void) {
  ddc_news.has_condition = false;
  return ddc_news.is_start;
}

INLINE uint32_t ddc_engine_take_event(const DdcEngine *engine) {
  (void)engine;
  return ddc_news.event;
}

// The queue holds one byte, so the next replaces it.
INLINE void ddc_engine_queue(const DdcEngine *engine, uint32_t byte) { (*engine)->next_byte = byte; }
INLINE void ddc_engine_flush(const DdcEngine *engine) { (void)engine; }
INLINE void ddc_engine_accept_writes(const DdcEngine *engine) { (*engine)->accepts_writes = true; }
INLINE void ddc_engine_refuse_writes(const DdcEngine *engine) { (*engine)->accepts_writes = false; }
