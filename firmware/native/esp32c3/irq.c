// The interrupt controller (1.5 and 8), traps, and thread mode. All of them share one stack.
#include "irq.h"

#include "port.h"
#include "program.h"
#include "supervisor.h"

volatile Priority irq_priority;
volatile bool thread_is_wanted_back;

static struct {
  void (*handler)(void);
  Priority priority;
} lines[LINE_COUNT];

static bool has_faulted;

// Nesting is the software's business: a more urgent handler overwrites mepc and mstatus.
__attribute__((interrupt, used)) static void on_line(void) {
  uint32_t pc = CSR_READ(mepc), status = CSR_READ(mstatus), line = CSR_READ(mcause) % 32;
  Priority before = irq_priority;
  irq_set_priority(lines[line].priority);
  irq_release_all(MSTATUS_MIE);
  lines[line].handler();
  irq_hold_all();
  irq_set_priority(before);
  CSR_WRITE(mepc, pc);
  CSR_WRITE(mstatus, status);
}

// The stack is empty again: nothing returns from here.
__attribute__((used)) static _Noreturn void on_fault(void) {
  bool is_in_thread = irq_priority == PRIORITY_THREAD && CSR_READ(mstatus) & MSTATUS_MPIE;
  if (is_in_thread && supervisor_program_is_running()) thread_start();
  // A fault in the armed list would otherwise start that anew for ever.
  if (has_faulted) restart_as_watchdog();
  irq_end_in_order();
}

// Each jump takes one word of the table.
__asm(".pushsection .text.vectors, \"ax\"\n"
      ".balign 256\n"
      ".option push\n .option norvc\n .option norelax\n"
      "vectors: j 1f\n"
      "  j on_pin_edge\n"
      "  .rept 30\n j on_line\n .endr\n"
      "1: la sp, stack_top\n j on_fault\n"
      ".option pop\n"
      ".size vectors, . - vectors\n"
      ".popsection");

void irq_init(void) {
  extern char vectors[];
  enum { MTVEC_VECTORED = 1 };
  CSR_WRITE(mtvec, (uintptr_t)vectors | MTVEC_VECTORED);
  for (Source source = 0; source < SOURCE_COUNT; source++) irq_route(source, 0);
  INTERRUPT_CORE0_CPU_INT_ENABLE = 0;
  INTERRUPT_CORE0_CPU_INT_TYPE = 0;
}

void irq_attach(Line line, Priority priority, void (*handler)(void)) {
  lines[line].handler = handler;
  lines[line].priority = priority;
  INTERRUPT_CORE0_CPU_INT_PRI(line) = priority;
  INTERRUPT_CORE0_CPU_INT_ENABLE |= BIT(line);
}

void irq_end_in_order(void) {
  has_faulted = true;
  irq_set_priority(PRIORITY_THREAD);
  supervisor_after_fault();
}

void irq_poll_signals(void) {
  uint32_t pending = INTERRUPT_CORE0_CPU_INT_EIP_STATUS;
  for (Line line = LINE_PWM; line < LINE_INPUTS; line++)
    if (pending & BIT(line)) lines[line].handler();
  if (pin_edge_is_pending()) lines[LINE_INPUTS].handler();
}

void thread_start(void) {
  irq_hold_all();
  irq_set_priority(PRIORITY_THREAD);
  __asm volatile("la sp, stack_top\n csrsi mstatus, %0\n jr %1" ::"i"(MSTATUS_MIE), "r"(program_main) : "memory");
  __builtin_unreachable();
}

void thread_take_back_if_wanted(void) {
  if (!thread_is_wanted_back) return;
  thread_is_wanted_back = false;
  if (!vm_in_call) thread_start();
}
