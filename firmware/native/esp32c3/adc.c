// ADC1, one conversion at a time (34), corrected by the factory's calibration in the eFuses.
#include "adc.h"

#include "analog.h"
#include "config.h"
#include "handlers.h"
#include "rom.h"

// The core's counts are shares of this, whatever the chip: lib/build/native/payload.ts scales the dividers by it.
#define FULL_SCALE_MV 3300

enum { UP_TO_2500_MV = 3, FROM_APB = 2, CONTROLLER_DIVIDER = 16, POWER_ON = 3 };
// The controller needs three of its own cycles to see the start bit low.
#define START_LOW_NS (3 * 1000 * CONTROLLER_DIVIDER / APB_MHZ)
#define POWER_UP_NS 50000

// The eFuses give the reading at this voltage, as its distance from NOMINAL_READING.
enum { CALIBRATED_MV = 1370, NOMINAL_READING = 2000, LEAST_OFFSET_CODE = 1000 };

// The corrected counts at every 128th reading, times 16. In between, the curve is straight to a count.
enum { STEP_BITS = 7, FINE_BITS = 4 };
static int32_t curve[BIT(ADC_BITS - STEP_BITS) + 1];

static struct {
  uint8_t order[COUNT_OF(config.analog)]; // of the channels
  unsigned channels, at;
  bool converting;
} adc;

INLINE void select(unsigned at, uint32_t start) {
  uint32_t gpio = config.analog[adc.order[at]].gpio;
  APB_SARADC_ONETIME_SAMPLE =
      SARADC1_ONETIME_SAMPLE | UP_TO_2500_MV << SARADC_ONETIME_ATTEN_AT | gpio << SARADC_ONETIME_CHANNEL_AT | start;
}

static void convert(void) {
  spin_ns(START_LOW_NS);
  select(adc.at, SARADC_ONETIME_START);
}

bool adc_start(void) {
  if (adc.channels && !adc.converting) convert();
  return adc.converting = adc.channels;
}

static int32_t corrected_counts(uint32_t reading) {
  const int32_t *point = &curve[reading >> STEP_BITS];
  int32_t fine = point[0] + ((point[1] - point[0]) * (int32_t)(reading % BIT(STEP_BITS)) >> STEP_BITS);
  return (fine + BIT(FINE_BITS - 1)) >> FINE_BITS;
}

// Gives whether the round is over.
static bool take_sample(void) {
  uint32_t reading = APB_SARADC_SAR1DATA_STATUS % BIT(ADC_BITS), channel = adc.order[adc.at];
  APB_SARADC_INT_CLR = APB_SARADC1_DONE_INT_RAW;
  adc.converting = ++adc.at < adc.channels;
  if (!adc.converting) adc.at = 0;
  select(adc.at, 0);
  if (adc.converting) convert();
  analog_take_sample(channel, corrected_counts(reading));
  return !adc.converting;
}

static void on_done(void) {
  if (take_sample()) on_samples();
  else on_sample();
}

// What a straight line through the calibrated point reads too much: Espressif's fit for this attenuation.
static double excess_mv(double mv) {
  return -1.49123 + mv * (-2.28550e-2 + mv * (3.56392e-5 + mv * (-1.79965e-8 + mv * 4.2046e-12)));
}

static void calibrate(void) {
  uint32_t offset_code = LEAST_OFFSET_CODE + efuse_bits(EFUSE_BLOCK2, 178, 10);
  analog_write(BLOCK_ADC, 2, 6, 4, 1); // the reference
  analog_write(BLOCK_ADC, 1, 3, 0, offset_code >> 8);
  analog_write(BLOCK_ADC, 0, 7, 0, offset_code);
  double mv_per_step = (double)(CALIBRATED_MV << STEP_BITS) / (NOMINAL_READING + efuse_signed(EFUSE_BLOCK2, 218, 10));
  for (unsigned point = 1; point < COUNT_OF(curve); point++) {
    double mv = point * mv_per_step;
    int32_t fine = (mv - excess_mv(mv)) * ((double)BIT(ADC_BITS + FINE_BITS) / FULL_SCALE_MV) + 0.5;
    int32_t highest = (BIT(ADC_BITS) - 1) << FINE_BITS;
    curve[point] = fine < highest ? fine : highest;
  }
}

void adc_init(void) {
  ANALOG_BUS_CONFIG &= ~SAR_BUS_OFF;
  ANALOG_BUS_CONFIG2 |= SAR_BUS_ON;
  APB_SARADC_CLKM_CONF =
      FROM_APB << ADC_CLK_SEL_AT | ADC_CLK_EN | 1 << CLKM_DIV_B_AT | (CONTROLLER_DIVIDER - 1) << CLKM_DIV_NUM_AT;
  APB_SARADC_CTRL = (APB_SARADC_CTRL & ~(0xff << SARADC_SAR_CLK_DIV_AT)) | 1 << SARADC_SAR_CLK_DIV_AT |
                    SARADC_SAR_CLK_GATED | POWER_ON << SARADC_XPD_SAR_FORCE_AT;
  // ESP-IDF's bootloader leaves these. The longer ones from reset might double a conversion's time.
  APB_SARADC_FSM_WAIT = 5 << SARADC_XPD_WAIT_AT | 8 << SARADC_RSTB_WAIT_AT | 100 << SARADC_STANDBY_WAIT_AT;
  if (efuse_has_calibration()) calibrate();
  spin_ns(POWER_UP_NS);

  // The supply goes first, since BL_PWR is judged against it.
  const uint8_t order[] = {CHANNEL_SUPPLY, CHANNEL_BL_PWR, CHANNEL_LCD_VCC};
  adc.channels = adc.at = adc.converting = 0;
  for (unsigned i = 0; i < COUNT_OF(order); i++)
    if (config.analog[order[i]].gpio != NO_GPIO) adc.order[adc.channels++] = order[i];
  if (adc.channels) select(0, 0);
  for (adc_start(); adc.converting; take_sample())
    while (!(APB_SARADC_INT_RAW & APB_SARADC1_DONE_INT_RAW)) continue;
  APB_SARADC_INT_ENA = APB_SARADC1_DONE_INT_RAW;
  irq_route(SOURCE_ADC, LINE_ADC);
  irq_attach(LINE_ADC, PRIORITY_SIGNALS, on_done);
}
