#pragma once

#include "chip.h"

void flash_init(void);
