// Timer 0 and channel 0 of the LED controller (32). A period is always 2048 ticks, and a divider with eight
// fractional bits sets their length, so every period is a whole number of clock cycles. Divider and duty change
// only at a wrap; both are written well before it, so that they change at the same one.
#include "pwm.h"

#include "config.h"
#include "fade.h"

enum { PERIOD_BITS = 11, PERIOD_TICKS = BIT(PERIOD_BITS), FRACTION_BITS = 8, DITHER_BITS = 4, FROM_APB = 1 };
enum { LEAST_DIVIDER = BIT(FRACTION_BITS), GREATEST_DIVIDER = BIT(18) - 1 };
#define NS_PER_DIVIDER (1000 * (PERIOD_TICKS >> FRACTION_BITS) / APB_MHZ)
// Writing both takes under an eighth of this.
#define WRITE_MARGIN_CYCLES (4 * APB_MHZ)
// While the PWM is stopped, the timer wraps every 0.8 us, so that a start need not wait.
#define RESTING_TIMER (6 << DUTY_RES_AT | LEAST_DIVIDER << CLK_DIV_AT)
#define RESTING_PERIOD_NS 800

typedef struct {
  uint32_t divider, high_ticks; // no ticks after the last pulse
} Period;

static Fading fade = {.ticks = {.period_ticks = PERIOD_TICKS, .points = 1, .high_ticks = {PERIOD_TICKS}}};

static struct {
  volatile bool running;
  bool finishing, last_pulse_began;
  uint32_t divider;
  Period playing, queued;
} pwm = {.divider = 1000000 / NS_PER_DIVIDER};

INLINE bool is_same(Period a, Period b) { return a.divider == b.divider && a.high_ticks == b.high_ticks; }

INLINE bool has_wrapped(void) { return LEDC_INT_RAW & LSTIMER0_OVF_INT_RAW; }

static void connect_pin(bool connected) {
  const PinConfig *pin = &config.signals[SIGNAL_PWM];
  if (pin->gpio == NO_GPIO) return;
  pin_take_output_from(pin->gpio, connected ? OUTPUT_FROM_LEDC | (pin->active_low ? INV_SEL : 0) : OUTPUT_FROM_GPIO);
}

// The channel takes a duty only as the start of a fade, here one of no size.
INLINE void write_duty(uint32_t high_ticks) {
  LEDC_CH0_DUTY = high_ticks << DITHER_BITS;
  LEDC_CH0_CONF1 = DUTY_START | DUTY_INC | 1 << DUTY_NUM_AT | 1 << DUTY_CYCLE_AT;
  LEDC_CH0_CONF0 = SIG_OUT_EN | CHANNEL_PARA_UP;
}

INLINE uint32_t timer_for(uint32_t divider) { return PERIOD_BITS << DUTY_RES_AT | divider << CLK_DIV_AT; }

// Only a reset ends a period early.
static void stop(void) {
  connect_pin(false);
  SYSTEM_PERIP_RST_EN0 = LEDC_RST;
  SYSTEM_PERIP_RST_EN0 = 0;
  LEDC_CONF = FROM_APB << APB_CLK_SEL_AT;
  LEDC_TIMER0_CONF = RESTING_TIMER | TIMER_RST | TIMER_PARA_UP;
  LEDC_TIMER0_CONF = RESTING_TIMER;
  write_duty(0);
  pwm.running = false;
}

static Period plan(void) {
  if (pwm.last_pulse_began) return (Period){pwm.divider, 0};
  if (fade_has_settled(&fade)) return (Period){pwm.divider, fade_present_high_ticks(&fade)};
  uint32_t start_us = time_us32();
  start_us += ((PERIOD_TICKS - LEDC_TIMER0_VALUE) * pwm.playing.divider >> FRACTION_BITS) / APB_MHZ;
  return (Period){pwm.divider, fade_high_ticks_at(&fade, start_us)};
}

// Gives false if the wrap is too near or past, in which case the period queued before plays.
static bool try_to_queue(Period next) {
  uint32_t latest = PERIOD_TICKS - 1 - (WRITE_MARGIN_CYCLES << FRACTION_BITS) / pwm.playing.divider;
  uint32_t timer = timer_for(next.divider) | TIMER_PARA_UP, held = irq_hold_all();
  bool in_time = LEDC_TIMER0_VALUE < latest && !has_wrapped();
  if (in_time) {
    write_duty(next.high_ticks);
    LEDC_TIMER0_CONF = timer;
  }
  irq_release_all(held);
  return in_time;
}

static void note_wrap(void) {
  // The manual has the interrupt come both at the last count and at the wrap.
  while (LEDC_TIMER0_VALUE == PERIOD_TICKS - 1) continue;
  LEDC_INT_CLR = LSTIMER0_OVF_INT_RAW;
  if (pwm.queued.high_ticks == PERIOD_TICKS && pwm.playing.high_ticks != PERIOD_TICKS) fade_note_steady(&fade);
  pwm.playing = pwm.queued;
  pwm.last_pulse_began |= pwm.finishing;
}

// The wrap handler. Calling it at any other time plans the next period anew.
static void refill(void) {
  if (!pwm.running) return;
  if (has_wrapped()) note_wrap();
  if (!pwm.playing.high_ticks) {
    stop();
    alarm_raise(ALARM_PLAYER);
    return;
  }
  Period next = plan();
  bool is_queued = is_same(next, pwm.queued) || try_to_queue(next);
  if (is_queued) pwm.queued = next;
  bool repeats = is_queued && !pwm.finishing && fade_has_settled(&fade) && is_same(next, pwm.playing);
  LEDC_INT_ENA = repeats ? 0 : LSTIMER0_OVF_INT_RAW;
}

// The resting timer wraps too often to write between two wraps, so it is paused.
static void start(void) {
  pwm.finishing = pwm.last_pulse_began = false;
  fade_settle(&fade);
  pwm.playing = pwm.queued = plan();
  if (pwm.playing.high_ticks == PERIOD_TICKS) fade_note_steady(&fade);
  connect_pin(true);
  LEDC_TIMER0_CONF = RESTING_TIMER | TIMER_PAUSE;
  write_duty(pwm.playing.high_ticks);
  LEDC_TIMER0_CONF = timer_for(pwm.divider) | TIMER_PAUSE | TIMER_PARA_UP;
  LEDC_TIMER0_CONF = timer_for(pwm.divider);
  spin_ns(RESTING_PERIOD_NS);
  LEDC_INT_CLR = LSTIMER0_OVF_INT_RAW;
  pwm.running = true;
}

void pwm_start(void) {
  Priority before = irq_run_at(PRIORITY_PWM);
  if (!pwm.running) {
    start();
    refill();
  }
  irq_run_at(before);
}

void pwm_finish(void) {
  Priority before = irq_run_at(PRIORITY_PWM);
  if (pwm.running && !pwm.finishing) {
    refill(); // so that an earlier wrap is not taken for one after the request
    pwm.finishing = true;
    pwm.last_pulse_began = LEDC_TIMER0_VALUE < pwm.playing.high_ticks && !has_wrapped();
    refill();
  }
  irq_run_at(before);
}

void pwm_cut(void) {
  Priority before = irq_run_at(PRIORITY_PWM);
  stop();
  irq_run_at(before);
}

bool pwm_is_running(void) { return pwm.running; }

// Rounded up, also where the divider's fraction shortens the pulse by a cycle. Only a full duty has no gap.
static uint32_t high_ticks_for(uint32_t duty, uint32_t divider) {
  uint32_t ticks = (PERIOD_TICKS * duty + LIMIT_FULL_DUTY - 1) / LIMIT_FULL_DUTY;
  uint64_t high_cycles = ticks * divider >> FRACTION_BITS, period_cycles = PERIOD_TICKS * divider >> FRACTION_BITS;
  if (high_cycles * LIMIT_FULL_DUTY < period_cycles * duty) ticks++;
  return duty < LIMIT_FULL_DUTY && ticks >= PERIOD_TICKS ? PERIOD_TICKS - 1 : ticks;
}

// The build keeps a panel's frequencies inside the divider's range.
void pwm_set(const Fade *given, unsigned points) {
  uint32_t divider = (given->period_ns + NS_PER_DIVIDER / 2) / NS_PER_DIVIDER;
  if (divider < LEAST_DIVIDER) divider = LEAST_DIVIDER;
  if (divider > GREATEST_DIVIDER) divider = GREATEST_DIVIDER;
  FadeTicks next = {.period_ticks = PERIOD_TICKS, .step_us = given->step_us, .points = points};
  for (unsigned point = 0; point < points; point++) next.high_ticks[point] = high_ticks_for(given->duties[point], divider);
  Priority before = irq_run_at(PRIORITY_PWM);
  pwm.divider = divider;
  fade_begin(&fade, &next);
  refill();
  irq_run_at(before);
}

// Without a pin the timer still runs, so that Signal.Pwm keeps its timing.
void pwm_init(void) {
  SYSTEM_PERIP_CLK_EN0 |= LEDC_CLK_EN;
  stop();
  irq_route(SOURCE_LEDC, LINE_PWM);
  irq_attach(LINE_PWM, PRIORITY_PWM, refill);
}
