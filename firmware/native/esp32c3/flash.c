// Flash is not mapped: nothing runs from it, so every handler goes on while it is busy. The store reads as
// memory through a copy, which is read back from flash after each change.
#include "flash.h"

#include "loader.h"
#include "port.h"
#include "rom.h"

#define BLANK 0xffffffffu

uint32_t store_start[2 * STORE_SECTOR_BYTES / sizeof(uint32_t)] __attribute__((aligned(STORE_PAGE_BYTES)));

static uint32_t offset_of(uintptr_t address) { return flash_map.store_offset + (address - (uintptr_t)store_start); }

static void read_back(uintptr_t address, size_t bytes) { rom_flash_read(offset_of(address), (void *)address, bytes); }

void flash_init(void) { read_back((uintptr_t)store_start, sizeof store_start); }

void flash_erase_sector(uintptr_t address) {
  rom_flash_erase(offset_of(address) / STORE_SECTOR_BYTES);
  read_back(address, STORE_SECTOR_BYTES);
}

// The ROM programs 32 bytes at a time, so the blank ends of the page are left out.
void flash_program_page(uintptr_t address, const uint8_t *page) {
  uint32_t words[STORE_PAGE_BYTES / sizeof(uint32_t)];
  __builtin_memcpy(words, page, sizeof words);
  size_t first = 0, end = COUNT_OF(words);
  while (first < end && words[first] == BLANK) first++;
  while (first < end && words[end - 1] == BLANK) end--;
  if (first < end) rom_flash_write(offset_of(address) + first * sizeof *words, words + first, (end - first) * sizeof *words);
  read_back(address, STORE_PAGE_BYTES);
}
