// What a chip calls. At the start, with `config` filled and the outputs inactive, in this order:
// supervisor_init(), inputs_init(), analog_take_sample() for each channel, analog_init(), store_init(),
// ddc_init(), and last supervisor_enter_thread().
// Its interrupts call what is here, the ddc_on_* of ddc.h, and the helpers of console_port.h.
#pragma once

#include "port.h"

// Reads the inputs, and follows them from now on.
void inputs_init(void);

// All at the signals' priority.
void on_input_edge(void);
void on_player_alarm(void);
void on_sample_alarm(void);
void on_aux_alarm(void);
// On a chip whose round is slow: analog_take_sample() has had a sample that is not the last.
void on_sample(void);
// The round that adc_start() began is over, and analog_take_sample() has had each good sample.
void on_samples(void);
