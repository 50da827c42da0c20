#include "analog.h"

#include "config.h"
#include "recorder.h"
#include "signals.h"

// An average has this many bits under a count.
#define FINE_BITS 3

enum { CHANNELS = CHANNEL_SUPPLY + 1, FIRST_WINDOW = SIGNAL_RANGE_FIRST_WINDOW, WINDOWS = SIGNAL_COUNT - FIRST_WINDOW };
// A rail that takes longer than this is shorted, stuck or not there,
// and 250 us more no longer matter.
#define FOLLOW_RAIL_US 100000

static struct {
  bool converting, is_regular;
  bool is_round_owed; // a fast one fell due during the last
  uint32_t regular_due_us;
  uint32_t awaited, following; // masks of signals; either makes sampling fast
  uint32_t follow_to, follow_until_us;
  uint32_t fine_zero;
  int32_t fine_average[CHANNELS], fine_peak[CHANNELS];
  uint32_t mv[CHANNELS]; // of the latest samples
  int32_t counts[CHANNELS], supply_history[ADC_SLEW_SAMPLES];
  uint32_t supply_samples, supply_slew; // in counts over ADC_SLEW_SAMPLES
  uint32_t windows_on[CHANNELS];
} analog;

static struct {
  Window limits;
  Channel channel;
} windows[WINDOWS];

INLINE void hurry(void) {
  analog.follow_until_us = time_us32() + FOLLOW_RAIL_US;
  alarm_raise(ALARM_SAMPLE);
}

RAM_CODE void analog_follow_rail(Channel rail, bool enabled) {
  uint32_t mask = analog.windows_on[rail];
  if (!mask || config.analog[rail].gpio == NO_GPIO) return;
  hurry();
  analog.following |= mask;
  analog.follow_to = enabled ? analog.follow_to | mask : analog.follow_to & ~mask;
}

RAM_CODE void analog_await(uint32_t signals_mask) {
  signals_mask &= analog.windows_on[CHANNEL_LCD_VCC] | analog.windows_on[CHANNEL_BL_PWR];
  if (signals_mask & ~analog.awaited) hurry();
  analog.awaited = signals_mask;
}

INLINE uint32_t distance(int32_t a, int32_t b) { return a > b ? a - b : b - a; }

INLINE uint32_t to_mv(unsigned channel, uint32_t fine) {
  if (fine <= analog.fine_zero) return 0;
  uint32_t full_scale_mv = config.analog[channel].full_scale_mv;
  fine -= analog.fine_zero;
  // In two parts that each fit 32 bits.
  uint32_t scaled = (fine >> FINE_BITS) * full_scale_mv + (fine % BIT(FINE_BITS) * full_scale_mv >> FINE_BITS);
  return (scaled + BIT(ADC_BITS - 1)) >> ADC_BITS;
}

INLINE uint32_t average_mv(unsigned channel) { return to_mv(channel, analog.fine_average[channel]); }

INLINE bool is_inside(const Window *window, uint32_t mv, uint32_t margin_mv) {
  return mv >= window->low_mv + margin_mv && mv + margin_mv <= window->high_mv &&
         (mv - margin_mv) * 1000 >= analog.mv[CHANNEL_SUPPLY] * window->supply_permille;
}

INLINE bool evaluate_windows(void) {
  uint32_t before = signals.levels, levels = before >> FIRST_WINDOW;
  for (unsigned index = 0; index < WINDOWS; index++, levels >>= 1) {
    const Window *window = &windows[index].limits;
    unsigned channel = windows[index].channel;
    bool inside = is_inside(window, analog.mv[channel], 0);
    if (inside == (levels & 1)) continue;
    bool is_blip = time_us() - signals.edge_us[FIRST_WINDOW + index][LEVEL_LOW] <= ADC_BLIP_US;
    if (!inside || is_blip || is_inside(window, average_mv(channel), window->hysteresis_mv))
      signal_record(FIRST_WINDOW + index, inside);
  }
  return signals.levels != before;
}

RAM_CODE void analog_take_sample(unsigned channel, int32_t counts) {
  int32_t fine = counts << FINE_BITS, *average = &analog.fine_average[channel];
  if (distance(fine, *average) > ADC_JUMP_COUNTS << FINE_BITS) *average = fine;
  else *average += (fine - *average) / ADC_AVERAGE_SAMPLES;
  if (fine > analog.fine_peak[channel]) analog.fine_peak[channel] = fine;
  analog.mv[channel] = to_mv(channel, fine);
  analog.counts[channel] = counts;
}

INLINE void track_supply_slew(void) {
  int32_t counts = analog.counts[CHANNEL_SUPPLY], *history = analog.supply_history;
  uint32_t step = distance(counts, history[analog.supply_samples % ADC_SLEW_SAMPLES]);
  int32_t *oldest = &history[++analog.supply_samples % ADC_SLEW_SAMPLES];
  uint32_t slew = step > 2 * ADC_JUMP_COUNTS ? step * ADC_SLEW_SAMPLES : distance(counts, *oldest);
  if (slew > analog.supply_slew) analog.supply_slew = slew;
  *oldest = counts;
}

bool analog_update_windows(void) { return evaluate_windows(); }

RAM_CODE bool analog_end_round(void) {
  if (analog.is_regular) track_supply_slew();
  analog.converting = analog.is_round_owed && adc_start();
  analog.is_regular = analog.is_round_owed = false;
  return evaluate_windows();
}

RAM_CODE void analog_record_round(void) { recorder_take_round(analog.counts, signals.levels); }

RAM_CODE void analog_sample(uint32_t now_us) {
  uint32_t next_us = analog.regular_due_us;
  bool is_regular = (int32_t)(now_us - next_us) >= 0;
  if (is_regular) {
    next_us += LIMIT_SUPPLY_SAMPLE_US;
    if ((int32_t)(now_us - next_us) >= 0) next_us = now_us + LIMIT_SUPPLY_SAMPLE_US;
    analog.regular_due_us = next_us;
  }
  bool was_converting = analog.converting;
  if (was_converting) {
    analog.is_regular |= is_regular;
  } else {
    analog.is_regular = is_regular;
    analog.converting = adc_start();
  }
  analog.following &= signals.levels ^ analog.follow_to;
  if ((int32_t)(now_us - analog.follow_until_us) >= 0) {
    analog.following = 0;
    analog.follow_until_us = now_us;
  }
  bool is_fast = (analog.awaited | analog.following) && analog.follow_until_us != now_us;
  analog.is_round_owed = is_fast && was_converting;
  if (is_fast && next_us - now_us > FAST_SAMPLE_US) next_us = now_us + FAST_SAMPLE_US;
  alarm_set(ALARM_SAMPLE, next_us);
}

void analog_set_window(Signal signal, Channel channel, const Window *window) {
  for (unsigned other = 0; other < CHANNELS; other++) analog.windows_on[other] &= ~BIT(signal);
  analog.windows_on[channel] |= BIT(signal);
  // Field by field, because a structure's copy would call memcpy with edges held off.
  Window *limits = &windows[signal - FIRST_WINDOW].limits;
  limits->low_mv = window->low_mv;
  limits->high_mv = window->high_mv;
  limits->supply_permille = window->supply_permille;
  limits->hysteresis_mv = window->hysteresis_mv;
  windows[signal - FIRST_WINDOW].channel = channel;
  bool level = is_inside(window, average_mv(channel), 0);
  signal_record(signal, level);
  if (to_mv(channel, analog.fine_peak[channel]) >= window->low_mv) signals.edge_us[signal][level] = time_us();
}

uint32_t analog_millivolts(Channel channel) { return average_mv(channel); }

uint32_t analog_counts(Channel channel) { return (analog.fine_average[channel] + BIT(FINE_BITS - 1)) >> FINE_BITS; }

// The latest samples are taken anew, so that a window that is defined next compares like with like.
void analog_set_zero(uint32_t counts) {
  analog.fine_zero = counts << FINE_BITS;
  recorder_set_zero(counts);
  for (unsigned channel = 0; channel < CHANNELS; channel++) analog.mv[channel] = average_mv(channel);
}

uint32_t analog_take_supply_slew_mv(void) {
  uint32_t slew = analog.supply_slew;
  analog.supply_slew = 0;
  return slew * (config.analog[CHANNEL_SUPPLY].full_scale_mv / ADC_SLEW_SAMPLES) >> ADC_BITS;
}

void analog_init(void) {
  // No sample is inside a window that is not defined.
  for (unsigned index = 0; index < WINDOWS; index++) windows[index].limits.low_mv = INT32_MAX;
  // The step up to the first sample is not taken for a slew.
  for (unsigned index = 0; index < ADC_SLEW_SAMPLES; index++)
    analog.supply_history[index] = analog.counts[CHANNEL_SUPPLY];
  analog.regular_due_us = time_us32();
  alarm_raise(ALARM_SAMPLE);
}
