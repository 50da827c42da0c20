// A slice takes a new TOP and CC only when it wraps, but a new divider at once, which would distort the
// period under way. So the divider stays at 1, and a period too long for the 16-bit counter is played as
// several segments: while one plays, the wrap handler queues the next. Every edge is then made by the
// counter, to 8 ns, and the handler has at least 262 us wherever being late would matter.
#include "pwm.h"

#include "config.h"
#include "fade.h"

typedef volatile struct {
  uint32_t CSR, DIV, CTR, CC, TOP;
} Slice;

#define PWM_SLICES ((Slice *)0x40050000)
#define PWM_INTR REG(0x400500a4)
#define PWM_INTE REG(0x400500a8)
#define CSR_EN BIT(0)
enum { OUTOVER_NORMAL = 0, OUTOVER_INVERT = 1 << 8, OUTOVER_LOW = 2 << 8, OUTOVER_HIGH = 3 << 8 };

#define NS_PER_CYCLE (1000000000 / SYS_CLOCK_HZ)
// One less than the counter's range, so that CC can exceed TOP and keep a whole segment high.
#define LONGEST_SEGMENT 0xffffu
// TOP and CC must reach the same wrap. Writing both takes under an eighth of this.
#define WRITE_MARGIN_CYCLES 384
#define LEAD_IN_CYCLES 640

typedef struct {
  uint32_t cycles, high_cycles;
  uint32_t period_left, high_left; // after this segment
  bool is_steady;                  // part of a period at full duty
  bool is_end;                     // low, after the last pulse
} Segment;

static Fading fade = {.ticks = {.period_ticks = SYS_CLOCK_HZ / 1000, .points = 1, .high_ticks = {SYS_CLOCK_HZ / 1000}}};

static struct {
  volatile bool running;
  bool finishing, last_pulse_began;
  Slice *slice;
  uint32_t slice_bit, cc_shift;
  Segment *playing, *queued;
} pwm;

static Segment segments[3];

INLINE void connect_pin(bool connected) {
  const PinConfig *pin = &config.signals[SIGNAL_PWM];
  if (pin->gpio == NO_GPIO) return;
  uint32_t following = pin->active_low ? OUTOVER_INVERT : OUTOVER_NORMAL;
  uint32_t idle = pin->active_low ? OUTOVER_HIGH : OUTOVER_LOW;
  GPIO_CTRL(pin->gpio) = FUNCTION_PWM | (connected ? following : idle);
}

RAM_CODE static void stop(void) {
  connect_pin(false);
  pwm.slice->CSR = 0;
  PWM_INTE = 0;
  PWM_INTR = pwm.slice_bit;
  pwm.running = false;
}

// The high time of a period that starts when the playing segment ends.
INLINE uint32_t next_high_cycles(void) {
  if (fade_has_settled(&fade)) return fade_present_high_ticks(&fade);
  // 131 / 2^14 is just under 1 / 125.
  uint32_t start_us = time_us32();
  return fade_high_ticks_at(&fade, start_us + ((pwm.playing->cycles - pwm.slice->CTR) * 131 >> 14));
}

INLINE void plan(Segment *next) {
  uint32_t period_left = pwm.playing->period_left, high_left = pwm.playing->high_left;
  next->is_steady = pwm.playing->is_steady;
  next->is_end = pwm.last_pulse_began && !high_left;
  if (next->is_end) {
    period_left = LONGEST_SEGMENT;
  } else if (!period_left) {
    period_left = fade.ticks.period_ticks;
    high_left = next_high_cycles();
    next->is_steady = high_left == period_left;
  }
  uint32_t cycles = period_left;
  if (cycles > 2 * LONGEST_SEGMENT) cycles = LONGEST_SEGMENT;
  else if (cycles > LONGEST_SEGMENT) cycles /= 2;
  next->cycles = cycles;
  next->high_cycles = high_left < cycles ? high_left : cycles;
  next->period_left = period_left - cycles;
  next->high_left = high_left - next->high_cycles;
}

INLINE void write_segment(Slice *slice, uint32_t top, uint32_t cc) {
  slice->TOP = top;
  slice->CC = cc;
}

// Gives false if the wrap is too near or past, in which case the segment queued before plays.
INLINE bool try_to_queue(const Segment *next) {
  Slice *slice = pwm.slice;
  uint32_t top = next->cycles - 1, cc = next->high_cycles << pwm.cc_shift;
  uint32_t latest = pwm.playing->cycles - WRITE_MARGIN_CYCLES, slice_bit = pwm.slice_bit;
  uint32_t primask = irq_hold_all();
  bool in_time = slice->CTR < latest && !(PWM_INTR & slice_bit);
  if (in_time) write_segment(slice, top, cc);
  irq_release_all(primask);
  return in_time;
}

INLINE void note_wrap(void) {
  PWM_INTR = pwm.slice_bit;
  if (pwm.queued->is_steady && !pwm.playing->is_steady) fade_note_steady(&fade);
  pwm.playing = pwm.queued;
  pwm.last_pulse_began |= pwm.finishing && pwm.playing->high_cycles;
}

// The wrap handler. Calling it at any other time plans the next segment anew.
RAM_CODE static void refill(void) {
  if (!pwm.running) return;
  if (PWM_INTR & pwm.slice_bit) note_wrap();
  if (pwm.playing->is_end) {
    stop();
    alarm_raise(ALARM_PLAYER);
    return;
  }
  Segment *next = segments;
  while (next == pwm.playing || next == pwm.queued) next++;
  plan(next);
  bool is_queued = try_to_queue(next);
  if (is_queued) pwm.queued = next;
  // The slice repeats a period of one segment by itself.
  bool repeats = is_queued && !pwm.finishing && fade_has_settled(&fade) &&
                 next->cycles == fade.ticks.period_ticks && next->cycles == pwm.playing->cycles &&
                 next->high_cycles == pwm.playing->high_cycles && !pwm.playing->period_left;
  PWM_INTE = repeats ? 0 : pwm.slice_bit;
}

// A short low segment leads in, so that the counter makes the first rising edge like all others.
INLINE void start(void) {
  Segment *lead_in = &segments[0], *first = &segments[1];
  lead_in->cycles = LEAD_IN_CYCLES;
  lead_in->high_cycles = lead_in->period_left = lead_in->high_left = 0;
  lead_in->is_steady = lead_in->is_end = false;
  pwm.playing = lead_in;
  pwm.queued = first;
  pwm.finishing = pwm.last_pulse_began = false;
  fade_settle(&fade);
  plan(first);

  Slice *slice = pwm.slice;
  uint32_t top = first->cycles - 1, cc = first->high_cycles << pwm.cc_shift;
  write_segment(slice, lead_in->cycles - 1, 0); // a disabled slice takes them at once
  slice->CTR = 0;
  uint32_t primask = irq_hold_all();
  slice->CSR = CSR_EN;
  write_segment(slice, top, cc);
  connect_pin(true);
  irq_release_all(primask);
  while (!(PWM_INTR & pwm.slice_bit)) continue;
  pwm.running = true;
}

RAM_CODE void pwm_start(void) {
  uint32_t held = irq_hold(BIT(PWM_IRQ_WRAP));
  if (!pwm.running) {
    start();
    refill();
  }
  irq_release(held);
}

RAM_CODE void pwm_finish(void) {
  uint32_t held = irq_hold(BIT(PWM_IRQ_WRAP));
  if (pwm.running && !pwm.finishing) {
    refill(); // so that an earlier wrap is not taken for one after the request
    pwm.finishing = true;
    pwm.last_pulse_began = pwm.slice->CTR < pwm.playing->high_cycles && !(PWM_INTR & pwm.slice_bit);
    refill();
  }
  irq_release(held);
}

RAM_CODE void pwm_cut(void) {
  uint32_t held = irq_hold(BIT(PWM_IRQ_WRAP));
  stop();
  irq_release(held);
}

RAM_CODE bool pwm_is_running(void) { return pwm.running; }

// period x duty / full, rounded up, in two parts that each fit 32 bits.
static void count_cycles(FadeTicks *cycles, const Fade *given, unsigned points) {
  cycles->period_ticks = (given->period_ns + NS_PER_CYCLE / 2) / NS_PER_CYCLE;
  cycles->step_us = given->step_us;
  cycles->points = points;
  uint32_t whole = cycles->period_ticks / LIMIT_FULL_DUTY, rest = cycles->period_ticks % LIMIT_FULL_DUTY;
  for (unsigned point = 0; point < points; point++) {
    uint32_t duty = given->duties[point];
    cycles->high_ticks[point] = whole * duty + (rest * duty + LIMIT_FULL_DUTY - 1) / LIMIT_FULL_DUTY;
  }
}

void pwm_set(const Fade *given, unsigned points) {
  FadeTicks next;
  count_cycles(&next, given, points); // slow, so before the lock
  uint32_t held = irq_hold(irqs_from_signals_down | BIT(PWM_IRQ_WRAP));
  fade_begin(&fade, &next);
  refill();
  irq_release(held);
}

// Without a pin the slice still runs, so that Signal.Pwm keeps its timing.
void pwm_init(void) {
  unsigned gpio = config.signals[SIGNAL_PWM].gpio, slice = gpio / 2 % 8;
  pwm.slice = &PWM_SLICES[slice];
  pwm.slice_bit = BIT(slice);
  pwm.cc_shift = gpio % 2 * 16;
  chip_reset_peripherals(RESET_PWM);
  connect_pin(false);
  irq_attach(PWM_IRQ_WRAP, PRIORITY_PWM, refill);
}
