#pragma once

#include "chip.h"

// Starts the program on an empty stack, with interrupts on.
_Noreturn void thread_start(void);
// For the least urgent handler, which can only have interrupted thread mode.
void thread_take_back_if_wanted(void);

// With interrupts off: plays the armed list, then resets.
_Noreturn void irq_end_in_order(void);
