// What every file of this port needs from the chip: registers and interrupts.
// Section numbers in this folder refer to the ESP32-C3's Technical Reference Manual 1.3.
#pragma once

#include "registers.h"

// All code runs from RAM.
#define RAM_CODE
// The ROM loads this much. Until it has loaded the rest, it may use only INLINE functions and the ROM's.
#define BOOT_CODE __attribute__((section(".boot")))

#define CPU_MHZ 160
#define APB_MHZ 80

#define CSR_READ(name) ({ uint32_t value_; __asm volatile("csrr %0, " #name : "=r"(value_)); value_; })
#define CSR_WRITE(name, value) __asm volatile("csrw " #name ", %0" ::"r"(value) : "memory")
enum { MSTATUS_MIE = BIT(3), MSTATUS_MPIE = BIT(7) };

// Takes no less than this: a round was measured at 4 cycles, and is counted as 3.
INLINE void spin_ns(uint32_t ns) {
  uint32_t rounds = ns * CPU_MHZ / 3000 + 1;
  __asm volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(rounds));
}

// Least urgent first. Handlers of one priority never interrupt each other, so they share data freely.
typedef enum { PRIORITY_THREAD, PRIORITY_CONSOLE, PRIORITY_SIGNALS, PRIORITY_PWM, PRIORITY_DDC } Priority;

// The CPU's interrupts. Within a priority, the lowest goes first.
typedef enum {
  LINE_PINS = 1,
  LINE_PWM,
  LINE_PLAYER,
  LINE_ADC,
  LINE_SAMPLE,
  LINE_INPUTS,
  LINE_CONSOLE,
  LINE_COUNT
} Line;

// The peripherals' interrupts (8.3.1).
typedef enum {
  SOURCE_GPIO = 16,
  SOURCE_LEDC = 23,
  SOURCE_USB = 26,
  SOURCE_ALARM_0 = 37,
  SOURCE_ADC = 43,
  SOURCE_SOFTWARE_0 = 50,
  SOURCE_COUNT = 62
} Source;

// The first two go with the alarms of the same numbers.
typedef enum { SOFTWARE_PLAYER, SOFTWARE_SAMPLE, SOFTWARE_INPUTS, SOFTWARE_CONSOLE } Software;

INLINE void software_raise(Software which) { SYSTEM_CPU_INTR_FROM_CPU(which) = 1; }
INLINE void software_acknowledge(Software which) { SYSTEM_CPU_INTR_FROM_CPU(which) = 0; }

// Interrupts stay off until the first thread starts.
void irq_init(void);
void irq_attach(Line line, Priority priority, void (*handler)(void));
INLINE void irq_route(Source source, Line line) { INTERRUPT_CORE0_MAP(source) = line; }

// Holds off every interrupt, DDC included: for a microsecond at most.
INLINE uint32_t irq_hold_all(void) {
  uint32_t mstatus;
  __asm volatile("csrrci %0, mstatus, %1" : "=r"(mstatus) : "i"(MSTATUS_MIE) : "memory");
  return mstatus & MSTATUS_MIE;
}

INLINE void irq_release_all(uint32_t held) { __asm volatile("csrs mstatus, %0" ::"r"(held) : "memory"); }

// That of the running code. Only more urgent handlers can interrupt it.
extern volatile Priority irq_priority;

// With every interrupt held off, as the controller wants it (1.5.3.1).
INLINE void irq_set_priority(Priority priority) {
  irq_priority = priority;
  INTERRUPT_CORE0_CPU_INT_THRESH = priority + 1;
  __asm volatile("fence" ::: "memory");
}

// Runs at `priority` from now on, and gives the one before.
INLINE Priority irq_run_at(Priority priority) {
  uint32_t held = irq_hold_all();
  Priority before = irq_priority;
  irq_set_priority(priority);
  irq_release_all(held);
  return before;
}
