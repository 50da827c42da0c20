// What vm_wasm.h asks of a chip.
#include "loader.h"
#include "port.h"
#include "rom.h"
#include "vm_wasm.h"

u32 vm_divide_unsigned(u32 dividend, u32 divisor) { return dividend / divisor; }

// The one quotient that overflows is asked for by a remainder, and must wrap.
u32 vm_divide_signed(u32 dividend, u32 divisor) { return divisor == ~0u ? -dividend : (u32)((s32)dividend / (s32)divisor); }

void vm_read_data(void *to) {
  if (rom_flash_read(flash_map.parts[PART_VM_DATA].flash_offset, to, VM_DATA_BYTES)) restart_as_watchdog();
}
