// Averages the samples of the rails and the supply, and turns them into the signals that Call.Window defines.
// See signals.h for locking.
#pragma once

#include "port.h"

typedef struct {
  uint32_t low_mv, high_mv, supply_permille, hysteresis_mv;
} Window;

// Once each channel has had a sample, for the program to find.
void analog_init(void);

// Starts a round of samples, and sets ALARM_SAMPLE for the next.
void analog_sample(uint32_t now_us);
// In counts of ADC_BITS, in proportion to the voltage.
void analog_take_sample(unsigned channel, int32_t counts);
// Each gives whether a window's signal has changed.
bool analog_update_windows(void);
bool analog_end_round(void);
// Hands the round to the recorder. After the player has had it, so that no edge waits.
void analog_record_round(void);

// Sample fast until the rail's windows have followed its enable.
void analog_follow_rail(Channel rail, bool enabled);
// Sample fast for a while if one of these signals is a rail's window.
void analog_await(uint32_t signals_mask);

// The caller runs the player afterwards.
void analog_set_window(Signal signal, Channel channel, const Window *window);
uint32_t analog_millivolts(Channel channel);
uint32_t analog_take_supply_slew_mv(void);
uint32_t analog_counts(Channel channel);
void analog_set_zero(uint32_t counts);
