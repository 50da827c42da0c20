#pragma once

#include "chip.h"

// Gives the core a sample of each channel. Without its calibration, a chip reads 0 V on all of them.
void adc_init(void);
