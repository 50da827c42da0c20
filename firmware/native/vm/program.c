// Starts the VM with nothing of Jacdac around it, and answers its imports.
#include "program.h"

#include "calls.h"
#include "config.h"
#include "delivery.h"
#include "supervisor.h"
#include "vm_layout.h"

enum { PANIC_TIMEOUT = 60001, PANIC_OUT_OF_MEMORY = 60004 };
enum { SOCKET_MESSAGE = 4 };
enum { TRACE_DISABLED = 8 };
enum { NOW_MS_AT = 34952 }; // a variable of the module

u8 vm_memory[VM_MEMORY_BYTES] __attribute__((section(".vm_memory"), aligned(8)));
struct VmGlobals vm_globals;

void vm_trap(void) { supervisor_abandon(START_REASON_EXCEPTION); }

void w2c_devs_panic(u32 ctx, u32 code) {
  (void)ctx;
  if (code == PANIC_OUT_OF_MEMORY) supervisor_abandon(START_REASON_OUT_OF_MEMORY);
  supervisor_abandon(code == PANIC_TIMEOUT ? START_REASON_HANG : START_REASON_EXCEPTION);
}

// The module would first describe its heap to a log that nobody reads.
void w2c_devs_oom(u32 ctx, u32 bytes) {
  (void)bytes;
  w2c_devs_panic(ctx, PANIC_OUT_OF_MEMORY);
}

u32 w2c_devsmgr_get_ctx(void) { return CONTEXT_AT; }

// No fiber ever waits for a packet.
u32 w2c_devs_jd_should_run(u32 fiber) {
  (void)fiber;
  return true;
}

u32 w2c__jd_tcpsock_is_available(void) { return true; }

u32 w2c__jd_tcpsock_new(u32 host, u32 port) {
  (void)host, (void)port;
  return 0;
}

u32 w2c__jd_tcpsock_write(u32 call, u32 length) { return calls_dispatch(vm_pointer(call), length); }

static void load_module(void) {
  vm_is_collecting = false; // or nothing would be cleared
  w2c___memset(0, 0, VM_DATA_AT);
  vm_read_data(vm_pointer(VM_DATA_AT));
  w2c___memset(VM_DATA_AT + VM_DATA_BYTES, 0, VM_STACK_BOTTOM - VM_DATA_AT - VM_DATA_BYTES);
  vm_globals.stack_pointer = VM_STACK_TOP;
  i64_store(NOW_MS_AT, 1); // a fiber that is to wake at 0 never does
}

// The compiler has verified the bytecode, so neither that nor its hash is done again.
static void create_context(void) {
  w2c___memset(CONTEXT_AT, 0, sizeof(Context));
  CONTEXT->flags = TRACE_DISABLED;
  w2c_setup_ctx(CONTEXT_AT, vm_address(config.bytecode.bytes));
}

void program_main(void) {
  supervisor_prepare_start();
  delivery_reset();
  load_module();
  create_context();
  for (;;) {
    w2c_devs_fiber_poke(CONTEXT_AT);
    w2c_tcpsock_on_event(SOCKET_MESSAGE, EVENT_AT, delivery_await(vm_pointer(EVENT_AT)));
  }
}
