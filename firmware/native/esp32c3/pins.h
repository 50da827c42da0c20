// The GPIOs (5). One interrupt serves them all, at the priority of DDC.
#pragma once

#include "chip.h"

enum { PIN_FUNCTION_GPIO = 1, DRIVE_10_MA = 1, ON_ANY_EDGE = 3 << INT_TYPE_AT, TO_CPU = 1 << INT_ENA_AT };
enum { OUTPUT_FROM_GPIO = 128, OUTPUT_FROM_LEDC = 45 };

// Makes every output inactive, but those that a hold has kept active.
void pins_init(void);
// `pull` is FUN_WPU or FUN_WPD.
void pin_connect(unsigned gpio, uint32_t pull);

INLINE bool pin_read(unsigned gpio) { return GPIO_IN >> gpio & 1; }

INLINE void pin_take_output_from(unsigned gpio, uint32_t source) {
  GPIO_FUNC_OUT_SEL_CFG(gpio) = source << OUT_SEL_AT | OEN_SEL;
}
