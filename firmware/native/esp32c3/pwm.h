#pragma once

#include "chip.h"

void pwm_init(void);
