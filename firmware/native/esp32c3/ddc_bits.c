#include "config.h"
#include "ddc.h"

// A master may move SDA this long before a slowly falling SCL is seen low.
#define SCL_FALL_NS 300
// At 100 kHz, edges are 4 us apart or more. A bus that is much faster, or a storm of spikes, would take all of
// the CPU, so it is left alone for some ticks, before an address is complete. Each interrupt earns the CPU a rest,
// which is longer than the handler takes.
#define EDGE_REST_NS 2750
#define SPIKE_REST_NS 1450
#define BURST_NS (8 * EDGE_REST_NS)
// Two time stamps can be late by different amounts, so this much may be owed until the next burst.
#define MOST_OWED_NS 4000
#define DEAF_TICKS 20

typedef enum { IDLE, ADDRESS, WRITE, READ } State;

struct DdcNews ddc_news;
static BitEngine engines[ENGINE_COUNT];

static struct {
  uint32_t scl, sda; // masks
  uint32_t levels;
  State state;
  uint8_t bits, byte, engine;
  bool pulls_next; // SDA, once SCL has fallen
  uint32_t rest_ns, burst_from_us;
  volatile uint32_t deaf_ticks, alarm_us;
  volatile bool has_alarm;
} bus;

void ddc_bus_release(void) {
  GPIO_ENABLE_W1TC = bus.sda;
  bus.state = IDLE;
  bus.pulls_next = false;
}

INLINE bool find_engine(unsigned address) {
  for (bus.engine = 0; bus.engine < ENGINE_COUNT; bus.engine++)
    if (engines[bus.engine].address == address) return true;
  return false;
}

// The ninth clock is high.
INLINE void end_byte(bool is_nak) {
  bus.bits = 0;
  bus.pulls_next = false;
  if (bus.state == READ && is_nak) {
    bus.state = IDLE;
    ddc_news.event = DDC_EVENT_NAK;
  } else if (bus.state == READ || (bus.state == ADDRESS && bus.byte & 1)) {
    bus.state = READ;
    bus.byte = engines[bus.engine].next_byte;
    bus.pulls_next = !(bus.byte & 0x80);
    ddc_news.event = 0;
  } else {
    bus.state = WRITE;
    ddc_news.event = bus.byte;
  }
  ddc_news.engines = BIT(bus.engine);
  ddc_on_byte();
}

// The byte being sent is shifted out as the wire's bits are shifted in.
INLINE void take_bit(bool high) {
  if (bus.state == IDLE) return;
  if (bus.bits++ == 8) return end_byte(high);
  bus.byte = bus.byte << 1 | high;
  if (bus.state == READ) bus.pulls_next = bus.bits < 8 && !(bus.byte & 0x80);
  else if (bus.bits < 8) bus.pulls_next = false;
  else if (bus.state == WRITE) bus.pulls_next = engines[bus.engine].accepts_writes;
  else if (!(bus.pulls_next = find_engine(bus.byte >> 1))) bus.state = IDLE;
}

INLINE void take_condition(bool is_start) {
  bus.state = is_start ? ADDRESS : IDLE;
  bus.bits = 0;
  bus.pulls_next = false;
  ddc_news.has_condition = true;
  ddc_news.is_start = is_start;
  ddc_on_condition();
}

INLINE void listen(unsigned gpio, bool is_wanted) { GPIO_PIN(gpio) = ON_ANY_EDGE | (is_wanted ? TO_CPU : 0); }

// Two of three readings decide. Each takes 6 cycles, so with the pause a spike of 50 ns spoils only one.
INLINE uint32_t read_again(void) {
  __asm volatile("nop\n nop\n nop\n nop");
  return GPIO_IN;
}

INLINE uint32_t read_wires(void) {
  uint32_t wires = bus.scl | bus.sda, first = GPIO_IN, second = read_again();
  return ((first ^ second) & wires ? (first & second) | (read_again() & (first | second)) : first) & wires;
}

// There is most time to spare after SCL has fallen, and a burst of whole clocks is judged fairly.
INLINE void watch_speed(uint32_t rest_ns, bool has_fallen) {
  bus.rest_ns += rest_ns;
  if (bus.rest_ns < (has_fallen ? BURST_NS : 3 * BURST_NS / 2)) return;
  uint32_t now_us = time_us32(), passed_us = now_us - bus.burst_from_us;
  uint64_t passed_ns = passed_us * 1000ull;
  bus.burst_from_us = now_us;
  bus.rest_ns = passed_ns < bus.rest_ns ? bus.rest_ns - passed_ns : 0;
  if (bus.rest_ns <= MOST_OWED_NS) return;
  bus.rest_ns = 0;
  ddc_bus_release();
  listen(config.ddc_scl, false);
  listen(config.ddc_sda, false);
  bus.deaf_ticks = DEAF_TICKS;
}

// SDA's edges matter only while SCL is high.
void ddc_bits_follow(void) {
  GPIO_STATUS_W1TC = bus.scl | bus.sda;
  uint32_t levels = read_wires(), moved = levels ^ bus.levels;
  if (moved & bus.scl) {
    bool has_risen = levels & bus.scl;
    if (has_risen) take_bit(levels & bus.sda);
    else if (bus.pulls_next) GPIO_ENABLE_W1TS = bus.sda;
    else GPIO_ENABLE_W1TC = bus.sda;
    listen(config.ddc_sda, has_risen);
    bus.levels = levels;
    watch_speed(EDGE_REST_NS, !has_risen);
  } else if (moved && levels & bus.scl) {
    spin_ns(SCL_FALL_NS);
    if (read_wires() == levels) {
      bus.levels = levels;
      take_condition(!(levels & bus.sda));
    }
    watch_speed(EDGE_REST_NS, false);
  } else {
    watch_speed(SPIKE_REST_NS, false);
  }
}

void ddc_bus_start(void) {
  bus.burst_from_us = time_us32();
  uint32_t held = irq_hold_all();
  bus.deaf_ticks = 0;
  GPIO_STATUS_W1TC = bus.scl | bus.sda;
  bus.levels = read_wires();
  listen(config.ddc_scl, true);
  listen(config.ddc_sda, true);
  irq_release_all(held);
}

void ddc_bits_tick(void) {
  if (bus.deaf_ticks && --bus.deaf_ticks == 0) ddc_bus_start();
  if (!bus.has_alarm || (int32_t)(time_us32() - bus.alarm_us) < 0) return;
  uint32_t held = irq_hold_all();
  bus.has_alarm = false;
  ddc_on_alarm();
  irq_release_all(held);
}

void ddc_bits_set_alarm(uint32_t at_us) {
  bus.alarm_us = at_us;
  bus.has_alarm = true;
}

void ddc_bus_poke(void) {
  uint32_t held = irq_hold_all();
  ddc_on_condition();
  irq_release_all(held);
}

DdcEngine ddc_bus_add_engine(EngineId id, uint8_t address) {
  engines[id] = (BitEngine){.address = address, .accepts_writes = true};
  return &engines[id];
}

// SDA's output level stays low, so its enable pulls the wire down or lets it go.
void ddc_bus_init(void) {
  bus.scl = BIT(config.ddc_scl);
  bus.sda = BIT(config.ddc_sda);
  GPIO_OUT_W1TC = bus.sda;
  pin_take_output_from(config.ddc_sda, OUTPUT_FROM_GPIO);
  pin_connect(config.ddc_scl, FUN_WPU);
  pin_connect(config.ddc_sda, FUN_WPU);
}
