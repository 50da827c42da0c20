// The analog blocks are not in the manual. Their values, and the order, are those that ESP-IDF gives a 40 MHz crystal.
#include "clocks.h"

#include "rom.h"

enum { FROM_PLL = 1, CPU_AT_160_MHZ = 1, ALL_BLOCKS = 0x3ff, BROWN_OUT_BY_EFUSE = BIT(1) };
enum { USUAL_BIAS = 28, BIAS_MARGIN = 4, HIGHEST_BIAS = 31, LOWEST_RTC_BIAS = 15, RTC_MAY_BE_LOWER_BY = 250 };

// A regulator's voltage in tenths of a millivolt: a straight line, which the eFuses give as a departure from the usual.
INLINE int32_t regulated(int32_t bias, int32_t usual_at_20, unsigned level_at, int32_t usual_slope, unsigned slope_at) {
  return usual_at_20 + 20 * efuse_signed(EFUSE_BLOCK1, level_at, 8) +
         (usual_slope + efuse_signed(EFUSE_BLOCK1, slope_at, 7)) * (bias - 20);
}

// The factory has found what this chip's core needs at 160 MHz. The RTC's voltage must follow it.
INLINE void raise_voltages(void) {
  uint32_t needed = efuse_bits(EFUSE_BLOCK1, 165, 5), core = USUAL_BIAS, rtc = USUAL_BIAS;
  if (needed) {
    core = needed + BIAS_MARGIN < HIGHEST_BIAS ? needed + BIAS_MARGIN : HIGHEST_BIAS;
    int32_t core_level = regulated(core, 10860, 157, 213, 142) - RTC_MAY_BE_LOWER_BY;
    for (rtc = LOWEST_RTC_BIAS; rtc < HIGHEST_BIAS && regulated(rtc, 10800, 149, 215, 135) < core_level;) rtc++;
  }
  analog_write(BLOCK_REGULATORS, 13, 3, 2, 0);
  if (efuse_has_calibration()) {
    analog_write(BLOCK_BANDGAP, 6, 7, 0, efuse_bits(EFUSE_BLOCK2, 140, 8));
    analog_write(BLOCK_BANDGAP, 5, 6, 6, 1);
  }
  analog_write(BLOCK_REGULATORS, 4, 4, 0, rtc);
  analog_write(BLOCK_REGULATORS, 6, 4, 0, core);
}

INLINE void start_pll_at_480_mhz(void) {
  RTC_CNTL_OPTIONS0 &= ~(BB_I2C_FORCE_PD | BBPLL_I2C_FORCE_PD | BBPLL_FORCE_PD);
  SYSTEM_CPU_PER_CONF = PLL_FREQ_SEL | CPU_WAIT_MODE_FORCE_ON;
  ANALOG_BUS_CONF0 &= ~BBPLL_STOP_FORCE_HIGH;
  ANALOG_BUS_CONF0 |= BBPLL_STOP_FORCE_LOW;
  analog_write(BLOCK_PLL, 4, 7, 0, 0x6b); // the high range
  analog_write(BLOCK_PLL, 2, 7, 0, 0x50); // charge pump, and the reference undivided
  analog_write(BLOCK_PLL, 3, 7, 0, 8);    // times 8 + 4
  analog_write(BLOCK_PLL, 5, 2, 0, 0);
  analog_write(BLOCK_PLL, 5, 6, 4, 0);
  analog_write(BLOCK_PLL, 6, 7, 0, 0x93);
  analog_write(BLOCK_PLL, 9, 1, 0, 2);
  analog_write(BLOCK_PLL, 6, 5, 4, 2);
  analog_write(BLOCK_PLL, 6, 7, 6, 1);
}

BOOT_CODE void clocks_init(void) {
  // A sagging 3V3 must reset the chip, and not let it run wild.
  RTC_CNTL_FIB_SEL &= ~BROWN_OUT_BY_EFUSE;
  RTC_CNTL_BROWN_OUT |= BROWN_OUT_ANA_RST_EN;

  ANALOG_BUS_CONFIG |= ALL_BLOCKS << BLOCKS_OFF_AT;
  ANALOG_BUS_CONFIG &= ~BBPLL_BUS_OFF;
  start_pll_at_480_mhz();
  raise_voltages();
  spin_ns(20000); // eight times that at this speed, for both to settle
  SYSTEM_CPU_PER_CONF |= CPU_AT_160_MHZ << CPUPERIOD_SEL_AT;
  SYSTEM_SYSCLK_CONF = 0;
  SYSTEM_SYSCLK_CONF = FROM_PLL << SOC_CLK_SEL_AT;
  rom_set_cpu_mhz(CPU_MHZ);
}
