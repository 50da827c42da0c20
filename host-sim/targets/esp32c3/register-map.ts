// The registers that are modelled, under the names of Espressif's SVD file, which scripts/svd.ts compares them with.
// A field is its mask. Bits outside the fields that are named here must keep their value from reset.

export interface Register {
  address: number;
  reset: number;
  /** For a row of like registers, whose name has a % for the number. */
  count: number;
  stride: number;
  fields: Record<string, number>;
}

const bits = (lowest: number, width = 1): number => ((2 ** width - 1) * 2 ** lowest) | 0;
const WORD = bits(0, 32);
const PINS = bits(0, 26);

function at<Fields extends Record<string, number>>(
  address: number,
  fields: Fields,
  { reset = 0, count = 1, stride = 4 } = {},
): Register & Fields {
  return { ...fields, address, reset: reset | 0, count, stride, fields };
}

/** The value of a field. */
export const field = (value: number, mask: number): number =>
  (value & mask) >>> (31 - Math.clz32(mask & -mask));

// prettier-ignore
export const SYSTEM = {
  CPU_PER_CONF: at(0x600c0008, { CPUPERIOD_SEL: bits(0, 2), PLL_FREQ_SEL: bits(2) }, { reset: 0xc }),
  PERIP_CLK_EN0: at(0x600c0010, { LEDC_CLK_EN: bits(11) }, { reset: 0xf9c1e06f }),
  PERIP_RST_EN0: at(0x600c0018, { LEDC_RST: bits(11) }),
  'CPU_INTR_FROM_CPU_%': at(0x600c0028, { 'CPU_INTR_FROM_CPU_%': bits(0) }, { count: 4 }),
  SYSCLK_CONF: at(0x600c0058, { PRE_DIV_CNT: bits(0, 10), SOC_CLK_SEL: bits(10, 2) }, { reset: 1 }),
};

// prettier-ignore
export const INTERRUPT_CORE0 = {
  '*_MAP': at(0x600c2000, { '*_MAP': bits(0, 5) }, { count: 62 }),
  CPU_INT_ENABLE: at(0x600c2104, { CPU_INT_ENABLE: WORD }),
  CPU_INT_TYPE: at(0x600c2108, {}),
  CPU_INT_EIP_STATUS: at(0x600c2110, {}),
  'CPU_INT_PRI_%': at(0x600c2114, { 'CPU_PRI_%_MAP': bits(0, 4) }, { count: 32 }),
  CPU_INT_THRESH: at(0x600c2194, { CPU_INT_THRESH: bits(0, 4) }),
};

// prettier-ignore
export const RTC_CNTL = {
  OPTIONS0: at(0x60008000, { SW_SYS_RST: bits(31) }, { reset: 0x1c00a000 }),
  RESET_STATE: at(0x60008038, { RESET_CAUSE_PROCPU: bits(0, 6) }, { reset: 0x3000 }),
  DIG_ISO: at(0x6000808c, { DG_PAD_FORCE_NOISO: bits(12), DG_PAD_FORCE_UNHOLD: bits(14) }, { reset: 0xaa805080 }),
  WDTCONFIG0: at(0x60008090, {
    WDT_CHIP_RESET_WIDTH: bits(0, 8), WDT_PAUSE_IN_SLP: bits(9), WDT_FLASHBOOT_MOD_EN: bits(12),
    WDT_SYS_RESET_LENGTH: bits(13, 3), WDT_CPU_RESET_LENGTH: bits(16, 3), WDT_STG0: bits(28, 3), WDT_EN: bits(31),
  }, { reset: 0x13214 }),
  WDTCONFIG1: at(0x60008094, { WDT_STG0_HOLD: WORD }, { reset: 200_000 }),
  WDTFEED: at(0x600080a4, { WDT_FEED: bits(31) }),
  WDTWPROTECT: at(0x600080a8, { WDT_WKEY: WORD }),
  SWD_CONF: at(0x600080ac, { SWD_AUTO_FEED_EN: bits(31) }, { reset: 0x04b00000 }),
  SWD_WPROTECT: at(0x600080b0, { SWD_WKEY: WORD }),
  PAD_HOLD: at(0x600080d0, { 'GPIO_PIN*_HOLD': bits(0, 6) }),
  DIG_PAD_HOLD: at(0x600080d4, { DIG_PAD_HOLD: WORD }),
  BROWN_OUT: at(0x600080d8, { BROWN_OUT_ANA_RST_EN: bits(28) }, { reset: 0x43ff0010 }),
  OPTION1: at(0x600080f4, { FORCE_DOWNLOAD_BOOT: bits(0) }),
  FIB_SEL: at(0x6000810c, { FIB_SEL: bits(0, 3) }, { reset: 7 }),
};

export const EFUSE = {
  RD_REPEAT_DATA1: at(0x60008834, { WDT_DELAY_SEL: bits(16, 2) }),
  'RD_MAC_SPI_SYS_%': at(0x60008844, {}, { count: 6 }),
  'RD_SYS_PART1_DATA%': at(0x6000885c, {}, { count: 8 }),
};

// prettier-ignore
export const TIMG0 = {
  WDTCONFIG0: at(0x6001f048, {
    WDT_FLASHBOOT_MOD_EN: bits(14), WDT_SYS_RESET_LENGTH: bits(15, 3), WDT_CPU_RESET_LENGTH: bits(18, 3),
    WDT_USE_XTAL: bits(21), WDT_CONF_UPDATE_EN: bits(22), WDT_STG0: bits(29, 2), WDT_EN: bits(31),
  }, { reset: 0x4c000 }),
  WDTCONFIG1: at(0x6001f04c, { WDT_CLK_PRESCALE: bits(16, 16) }, { reset: 0x10000 }),
  WDTCONFIG2: at(0x6001f050, { WDT_STG0_HOLD: WORD }, { reset: 26_000_000 }),
  WDTFEED: at(0x6001f060, { WDT_FEED: WORD }),
  WDTWPROTECT: at(0x6001f064, { WDT_WKEY: WORD }, { reset: 0x50d83aa1 }),
};

// prettier-ignore
export const SYSTIMER = {
  CONF: at(0x60023000, {
    'TARGET*_WORK_EN': bits(22, 3), 'TIMER_UNIT1_CORE*_STALL_EN': bits(25, 2), CLK_EN: bits(31),
  }, { reset: 0x46000000 }),
  UNIT0_OP: at(0x60023004, { TIMER_UNIT0_VALUE_VALID: bits(29), TIMER_UNIT0_UPDATE: bits(30) }),
  UNIT0_LOAD_HI: at(0x6002300c, { TIMER_UNIT0_LOAD_HI: bits(0, 20) }),
  UNIT0_LOAD_LO: at(0x60023010, { TIMER_UNIT0_LOAD_LO: WORD }),
  'TARGET%_HI': at(0x6002301c, { 'TIMER_TARGET%_HI': bits(0, 20) }, { count: 3, stride: 8 }),
  'TARGET%_LO': at(0x60023020, { 'TIMER_TARGET%_LO': WORD }, { count: 3, stride: 8 }),
  UNIT0_VALUE_HI: at(0x60023040, {}),
  UNIT0_VALUE_LO: at(0x60023044, {}),
  'COMP%_LOAD': at(0x60023050, { 'TIMER_COMP%_LOAD': bits(0) }, { count: 3 }),
  UNIT0_LOAD: at(0x6002305c, { TIMER_UNIT0_LOAD: bits(0) }),
  INT_ENA: at(0x60023064, { 'TARGET*_INT_ENA': bits(0, 3) }),
  INT_CLR: at(0x6002306c, { 'TARGET*_INT_CLR': bits(0, 3) }),
};

// prettier-ignore
export const GPIO = {
  OUT_W1TS: at(0x60004008, { OUT_W1TS: PINS }),
  OUT_W1TC: at(0x6000400c, { OUT_W1TC: PINS }),
  ENABLE_W1TS: at(0x60004024, { ENABLE_W1TS: PINS }),
  ENABLE_W1TC: at(0x60004028, { ENABLE_W1TC: PINS }),
  IN: at(0x6000403c, {}),
  STATUS: at(0x60004044, {}),
  STATUS_W1TC: at(0x6000404c, { STATUS_W1TC: PINS }),
  PCPU_INT: at(0x6000405c, {}),
  'PIN%': at(0x60004074, { INT_TYPE: bits(7, 3), INT_ENA: bits(13, 5) }, { count: 22 }),
  'FUNC%_OUT_SEL_CFG': at(0x60004554, { OUT_SEL: bits(0, 8), INV_SEL: bits(8), OEN_SEL: bits(9) }, { count: 22, reset: 0x80 }),
};

// prettier-ignore
export const IO_MUX = {
  'GPIO%': at(0x60009004, {
    FUN_WPD: bits(7), FUN_WPU: bits(8), FUN_IE: bits(9), FUN_DRV: bits(10, 2), MCU_SEL: bits(12, 3), FILTER_EN: bits(15),
  }, { count: 22, reset: 0xb00 }),
};

// prettier-ignore
export const LEDC = {
  CH0_CONF0: at(0x60019000, { SIG_OUT_EN: bits(2), PARA_UP: bits(4) }),
  CH0_DUTY: at(0x60019008, { DUTY: bits(0, 19) }),
  CH0_CONF1: at(0x6001900c, { DUTY_CYCLE: bits(10, 10), DUTY_NUM: bits(20, 10), DUTY_START: bits(31) }, { reset: 0x40000000 }),
  TIMER0_CONF: at(0x600190a0, {
    DUTY_RES: bits(0, 4), CLK_DIV: bits(4, 18), PAUSE: bits(22), RST: bits(23), PARA_UP: bits(25),
  }, { reset: 0x800000 }),
  TIMER0_VALUE: at(0x600190a4, {}),
  INT_RAW: at(0x600190c0, {}),
  INT_ENA: at(0x600190c8, { LSTIMER0_OVF_INT_ENA: bits(0) }),
  INT_CLR: at(0x600190cc, { LSTIMER0_OVF_INT_CLR: bits(0) }),
  CONF: at(0x600190d0, { APB_CLK_SEL: bits(0, 2) }),
};

// prettier-ignore
export const APB_SARADC = {
  CTRL: at(0x60040000, { SARADC_SAR_CLK_DIV: bits(7, 8), SARADC_XPD_SAR_FORCE: bits(27, 2) }, { reset: 0x40038240 }),
  FSM_WAIT: at(0x6004000c, {
    SARADC_XPD_WAIT: bits(0, 8), SARADC_RSTB_WAIT: bits(8, 8), SARADC_STANDBY_WAIT: bits(16, 8),
  }, { reset: 0xff0808 }),
  ONETIME_SAMPLE: at(0x60040020, {
    SARADC_ONETIME_ATTEN: bits(23, 2), SARADC_ONETIME_CHANNEL: bits(25, 4), SARADC_ONETIME_START: bits(29),
    SARADC1_ONETIME_SAMPLE: bits(31),
  }, { reset: 0x1a000000 }),
  SAR1DATA_STATUS: at(0x6004002c, {}),
  INT_ENA: at(0x60040040, { APB_SARADC1_DONE_INT_ENA: bits(31) }),
  INT_RAW: at(0x60040044, { APB_SARADC1_DONE_INT_RAW: bits(31) }),
  INT_CLR: at(0x6004004c, { APB_SARADC1_DONE_INT_CLR: bits(31) }),
  CLKM_CONF: at(0x60040054, {
    CLKM_DIV_NUM: bits(0, 8), CLKM_DIV_B: bits(8, 6), CLK_EN: bits(20), CLK_SEL: bits(21, 2),
  }, { reset: 4 }),
};

// prettier-ignore
export const USB_DEVICE = {
  EP1: at(0x60043000, { RDWR_BYTE: bits(0, 8) }),
  EP1_CONF: at(0x60043004, { WR_DONE: bits(0), SERIAL_IN_EP_DATA_FREE: bits(1), SERIAL_OUT_EP_DATA_AVAIL: bits(2) }, { reset: 2 }),
  INT_RAW: at(0x60043008, {
    SERIAL_OUT_RECV_PKT_INT_RAW: bits(2), SERIAL_IN_EMPTY_INT_RAW: bits(3), USB_BUS_RESET_INT_RAW: bits(9),
  }, { reset: 8 }),
  INT_ENA: at(0x60043010, { SERIAL_OUT_RECV_PKT_INT_ENA: bits(2), SERIAL_IN_EMPTY_INT_ENA: bits(3), USB_BUS_RESET_INT_ENA: bits(9) }),
  INT_CLR: at(0x60043014, { SERIAL_OUT_RECV_PKT_INT_CLR: bits(2), SERIAL_IN_EMPTY_INT_CLR: bits(3), USB_BUS_RESET_INT_CLR: bits(9) }),
};

export const PERIPHERALS = {
  SYSTEM,
  INTERRUPT_CORE0,
  RTC_CNTL,
  EFUSE,
  TIMG0,
  SYSTIMER,
  GPIO,
  IO_MUX,
  LEDC,
  APB_SARADC,
  USB_DEVICE,
};

/** The sources of interrupts. */
export enum Source {
  GPIO = 16,
  LEDC = 23,
  USB_DEVICE = 26,
  SYSTIMER_TARGET0 = 37,
  APB_ADC = 43,
  FROM_CPU_INTR0 = 50,
}

/** In neither that file nor the manual, but in ESP-IDF. Their values from reset are not known, so they are the worst. */
export const ANALOG_BUS = {
  CONF0: at(0x6000e040, { STOP_FORCE_HIGH: bits(2), STOP_FORCE_LOW: bits(3) }, { reset: 4 }),
  CONFIG: at(
    0x6000e044,
    { OTHERS_OFF: bits(8, 9), PLL_OFF: bits(17), ADC_OFF: bits(18) },
    { reset: bits(17, 2) },
  ),
  CONFIG2: at(0x6000e048, { ADC_ON: bits(16) }),
};
