// The functions of the chip's mask ROM that this port calls, and its eFuses.
#pragma once

#include "registers.h"

// Each gives 0 if it worked. Offsets, lengths and buffers are whole words.
#define rom_flash_erase ((int (*)(uint32_t sector))0x40000128)
#define rom_flash_write ((int (*)(uint32_t offset, const void *from, uint32_t bytes))0x4000012c)
#define rom_flash_read ((int (*)(uint32_t offset, void *to, uint32_t bytes))0x40000130)
#define rom_set_cpu_mhz ((void (*)(uint32_t mhz))0x40000588)
#define rom_analog_write_bits \
  ((void (*)(uint8_t block, uint8_t host, uint8_t index, uint8_t highest, uint8_t lowest, uint8_t value))0x40001960)

enum { BLOCK_BANDGAP = 0x61, BLOCK_PLL = 0x66, BLOCK_ADC = 0x69, BLOCK_REGULATORS = 0x6d };

INLINE void analog_write(uint8_t block, uint8_t index, uint8_t highest, uint8_t lowest, uint8_t value) {
  rom_analog_write_bits(block, 0, index, highest, lowest, value);
}

#define EFUSE_BLOCK1 (&EFUSE_RD_MAC_SPI_SYS(0))
#define EFUSE_BLOCK2 (&EFUSE_RD_SYS_PART1_DATA(0))

INLINE uint32_t efuse_bits(const volatile uint32_t *block, unsigned first, unsigned count) {
  uint32_t bits = block[first / 32] >> first % 32;
  if (first % 32 + count > 32) bits |= block[first / 32 + 1] << (32 - first % 32);
  return bits % BIT(count);
}

// The highest bit is the sign, and the others are the magnitude.
INLINE int32_t efuse_signed(const volatile uint32_t *block, unsigned first, unsigned count) {
  int32_t magnitude = efuse_bits(block, first, count - 1);
  return efuse_bits(block, first + count - 1, 1) ? -magnitude : magnitude;
}

INLINE bool efuse_has_calibration(void) { return efuse_bits(EFUSE_BLOCK2, 128, 2) == 1; }
