// Which pulse each period of a fade gets, as Call.Pwm says. For a chip's PWM, which counts in ticks of its own.
#pragma once

#include "port.h"

typedef struct {
  uint32_t period_ticks, step_us, points;
  uint32_t high_ticks[LIMIT_FADE_POINTS];
} FadeTicks;

typedef struct {
  FadeTicks ticks;
  uint32_t point, next_point_us, steady_since_us;
  bool steady_is_young;
} Fading;

INLINE bool fade_is_over(const Fading *fade) { return fade->point + 1 >= fade->ticks.points; }

// Whether every period from now on is the same.
INLINE bool fade_has_settled(const Fading *fade) { return fade_is_over(fade) && !fade->steady_is_young; }

INLINE void fade_begin(Fading *fade, const FadeTicks *ticks) {
  fade->ticks = *ticks;
  fade->point = 0;
  fade->next_point_us = time_us32() + ticks->step_us;
}

// For a PWM that starts.
INLINE void fade_settle(Fading *fade) {
  fade->point = fade->ticks.points - 1;
  fade->steady_is_young = false;
}

// A period at full duty has begun, after one that was not.
INLINE void fade_note_steady(Fading *fade) {
  fade->steady_is_young = true;
  fade->steady_since_us = time_us32();
}

INLINE uint32_t fade_present_high_ticks(const Fading *fade) { return fade->ticks.high_ticks[fade->point]; }

// For the period that starts then.
INLINE uint32_t fade_high_ticks_at(Fading *fade, uint32_t start_us) {
  for (; !fade_is_over(fade) && (int32_t)(start_us - fade->next_point_us) >= 0; fade->point++)
    fade->next_point_us += fade->ticks.step_us;
  if (fade->steady_is_young && start_us - fade->steady_since_us <= fade->ticks.step_us) return fade->ticks.period_ticks;
  fade->steady_is_young = false;
  return fade_present_high_ticks(fade);
}
