#pragma once

#include "chip.h"

typedef struct {
  uint32_t flash_offset, *address, bytes, sum;
} Part;

enum { PART_CODE, PART_DATA, PART_VM_DATA, PART_PAYLOAD, PARTS };

// lib/build/esp32c3/image.ts fills it in.
typedef struct {
  Part parts[PARTS];
  uint32_t store_offset;
} FlashMap;

extern const volatile FlashMap flash_map;

// In RAM and loaded. A warm start finds the variables as the reset left them, and a panel that is held powered.
_Noreturn void start(bool is_warm);

// It is WARM_START_ALLOWED from the time that the variables make sense, until a warm start has been tried.
extern uint32_t warm_start_key;
#define WARM_START_ALLOWED 0x6d726177u
