#include "config.h"
#include "handlers.h"
#include "holds.h"
#include "signals.h"

static uint32_t followed, last_levels;

void pin_connect(unsigned gpio, uint32_t pull) {
  IO_MUX_GPIO(gpio) = PIN_FUNCTION_GPIO << MCU_SEL_AT | DRIVE_10_MA << FUN_DRV_AT | FUN_IE | FILTER_EN | pull;
}

INLINE void set_level(unsigned gpio, bool high) {
  if (high) GPIO_OUT_W1TS = BIT(gpio);
  else GPIO_OUT_W1TC = BIT(gpio);
}

void pin_write(unsigned gpio, bool high) {
  set_level(gpio, high);
  holds_follow(gpio, high);
}

void pin_follow(unsigned gpio) {
  followed |= BIT(gpio);
  GPIO_PIN(gpio) = ON_ANY_EDGE | TO_CPU;
  last_levels = (last_levels & ~BIT(gpio)) | (GPIO_IN & BIT(gpio));
}

bool pin_edge_is_pending(void) { return GPIO_STATUS & followed; }

// The chip latches only that there was an edge. If the level is as it was, there were both.
unsigned pin_take_edges(unsigned gpio) {
  bool has_edge = GPIO_STATUS & BIT(gpio);
  if (has_edge) GPIO_STATUS_W1TC = BIT(gpio);
  GPIO_PIN(gpio) = ON_ANY_EDGE | TO_CPU;
  if (!has_edge) return 0;
  uint32_t moved = (GPIO_IN ^ last_levels) & BIT(gpio);
  last_levels ^= moved;
  return !moved ? PIN_FELL | PIN_ROSE : last_levels & moved ? PIN_ROSE : PIN_FELL;
}

// An input's edge is passed down to the signals' priority, and its pin is deaf until then: however fast it
// chatters, it cannot starve the lists.
__attribute__((interrupt, used)) void on_pin_edge(void) {
  uint32_t pending = GPIO_PCPU_INT, inputs = pending & followed;
  if (pending != inputs) ddc_bits_follow();
  if (!inputs) return;
  for (unsigned gpio = 0; inputs; gpio++, inputs >>= 1)
    if (inputs & 1) GPIO_PIN(gpio) = ON_ANY_EDGE;
  software_raise(SOFTWARE_INPUTS);
}

static void on_inputs(void) {
  software_acknowledge(SOFTWARE_INPUTS);
  on_input_edge();
}

void pins_init(void) {
  for (unsigned channel = 0; channel < COUNT_OF(config.analog); channel++)
    if (config.analog[channel].gpio != NO_GPIO)
      IO_MUX_GPIO(config.analog[channel].gpio) = PIN_FUNCTION_GPIO << MCU_SEL_AT;
  for (unsigned signal = 0; signal < COUNT_OF(config.signals); signal++) {
    PinConfig pin = config.signals[signal];
    if (pin.gpio == NO_GPIO) continue;
    if (signal_is_output(signal)) {
      // The level comes before the driver, so that the pin never shows the other one.
      set_level(pin.gpio, holds_keep(pin.gpio) != pin.active_low);
      pin_take_output_from(pin.gpio, OUTPUT_FROM_GPIO);
      GPIO_ENABLE_W1TS = BIT(pin.gpio);
    }
    pin_connect(pin.gpio, pin.active_low ? FUN_WPU : FUN_WPD);
  }
  irq_route(SOURCE_GPIO, LINE_PINS);
  irq_attach(LINE_PINS, PRIORITY_DDC, NULL); // it has its own vector
  irq_route(SOURCE_SOFTWARE_0 + SOFTWARE_INPUTS, LINE_INPUTS);
  irq_attach(LINE_INPUTS, PRIORITY_SIGNALS, on_inputs);
}
