// What vm_wasm.h asks of a chip.
#include "chip.h"
#include "vm_functions.h"

void vm_read_data(void *to) { w2c___memcpy(vm_address(to), vm_address(vm_data), VM_DATA_BYTES); }

// The Cortex-M0+ cannot divide, but SIO can (2.3.1.5). Only the VM uses that, so no handler can spoil a result.
typedef volatile struct {
  u32 UDIVIDEND, UDIVISOR, SDIVIDEND, SDIVISOR, QUOTIENT, REMAINDER, CSR;
} Divider;

#define DIV ((Divider *)0xd0000060)
#define DIV_CSR_READY BIT(0)

VM_INLINE u32 quotient(void) {
  while (!(DIV->CSR & DIV_CSR_READY)) continue;
  return DIV->QUOTIENT;
}

u32 vm_divide_unsigned(u32 dividend, u32 divisor) {
  DIV->UDIVIDEND = dividend;
  DIV->UDIVISOR = divisor;
  return quotient();
}

u32 vm_divide_signed(u32 dividend, u32 divisor) {
  DIV->SDIVIDEND = dividend;
  DIV->SDIVISOR = divisor;
  return quotient();
}
