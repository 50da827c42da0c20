#pragma once

#include "chip.h"

// From the ROM's 20 MHz to CPU_MHZ, with the core's voltage for it.
void clocks_init(void);
