// WebAssembly's memory and operations on a 32-bit chip, under the names that wasm2c gives them.
//
// An address is an offset from vm_memory that may wrap round, so the VM reads its bytecode in flash. No
// access is checked: the module is the C of DeviceScript's native runtime, and as safe as that.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

typedef uint8_t u8;
typedef int8_t s8;
typedef uint16_t u16;
typedef int16_t s16;
typedef uint32_t u32;
typedef int32_t s32;
typedef uint64_t u64;
typedef int64_t s64;
typedef float f32;
typedef double f64;

#define VM_INLINE static inline __attribute__((always_inline))

// The module's layout, up to its stack. That is 64 KB there; a level of JSON needs up to 192 bytes.
enum {
  VM_DATA_AT = 1024,
  VM_DATA_BYTES = 29672,
  VM_STACK_BOTTOM = 35808,
  VM_STACK_TOP = VM_STACK_BOTTOM + 4 * 1024,
  VM_HEAP_AT = VM_STACK_TOP + 1136, // after the context and the collector
  VM_HEAP_BYTES = 64 * 1024,
  VM_MEMORY_BYTES = VM_HEAP_AT + VM_HEAP_BYTES,
  VM_TABLE_ENTRIES = 279,
};

typedef void (*VmFunction)(void);

extern u8 vm_memory[];
extern const u8 vm_data[VM_DATA_BYTES]; // in the section .vm_data, for vm_read_data() alone
extern VmFunction vm_table[VM_TABLE_ENTRIES];
extern struct VmGlobals {
  u32 stack_pointer;
} vm_globals;

_Noreturn void vm_trap(void);

VM_INLINE void *vm_pointer(u32 address) { return (void *)((uintptr_t)vm_memory + address); }
VM_INLINE u32 vm_address(const void *pointer) { return (uintptr_t)pointer - (uintptr_t)vm_memory; }

VM_INLINE void vm_set_stack_pointer(u32 address) {
  if (address < VM_STACK_BOTTOM) vm_trap();
  vm_globals.stack_pointer = address;
}

VM_INLINE VmFunction vm_callee(u32 index) {
  if (index >= VM_TABLE_ENTRIES) vm_trap();
  return vm_table[index];
}

// The module's alignment hints are trusted. Where one says less than the core needs, the address decides.
#define UNALIGNED(type) struct __attribute__((packed)) { type value; }
#define IS_ALIGNED(address, type) __builtin_expect((address) % (sizeof(type) < 4 ? sizeof(type) : 4) == 0, 1)

#define DEFINE_LOAD(name, stored, result)                                         \
  VM_INLINE result name(u32 address) { return *(stored *)vm_pointer(address); }   \
  VM_INLINE result name##_unaligned(u32 address) {                                \
    if (IS_ALIGNED(address, stored)) return name(address);                        \
    return ((volatile UNALIGNED(stored) *)vm_pointer(address))->value;            \
  }

#define DEFINE_STORE(name, stored, given)                                                  \
  VM_INLINE void name(u32 address, given value) { *(stored *)vm_pointer(address) = value; } \
  VM_INLINE void name##_unaligned(u32 address, given value) {                              \
    if (IS_ALIGNED(address, stored)) name(address, value);                                 \
    else ((volatile UNALIGNED(stored) *)vm_pointer(address))->value = value;               \
  }

DEFINE_LOAD(i32_load, u32, u32)
DEFINE_LOAD(i32_load8_s, s8, u32)
DEFINE_LOAD(i32_load8_u, u8, u32)
DEFINE_LOAD(i32_load16_s, s16, u32)
DEFINE_LOAD(i32_load16_u, u16, u32)
DEFINE_LOAD(i64_load, u64, u64)
DEFINE_LOAD(i64_load32_s, s32, u64)
DEFINE_LOAD(i64_load32_u, u32, u64)
DEFINE_LOAD(f32_load, f32, f32)
DEFINE_LOAD(f64_load, f64, f64)
DEFINE_STORE(i32_store, u32, u32)
DEFINE_STORE(i32_store8, u8, u32)
DEFINE_STORE(i32_store16, u16, u32)
DEFINE_STORE(i64_store, u64, u64)
DEFINE_STORE(i64_store32, u32, u64)
DEFINE_STORE(f32_store, f32, f32)
DEFINE_STORE(f64_store, f64, f64)

#define FUNC_PROLOGUE
#define FUNC_EPILOGUE
#define UNREACHABLE vm_trap()
#define UNLESS(trapping, result) ((trapping) ? (vm_trap(), 0) : (result))

#define I32_CLZ(x) ((x) ? __builtin_clz(x) : 32)
#define I32_CTZ(x) ((x) ? __builtin_ctz(x) : 32)
#define I64_CLZ(x) ((x) ? __builtin_clzll(x) : 64)
#define I32_ROTL(x, y) ((x) << ((y) & 31) | (x) >> (-(y) & 31))

// The chip supplies these three. The first copies vm_data, which need not be mapped, to a word's boundary.
void vm_read_data(void *to);
u32 vm_divide_unsigned(u32 dividend, u32 divisor);
u32 vm_divide_signed(u32 dividend, u32 divisor);

#define DIV_U(x, y) UNLESS((y) == 0, sizeof(x) == 4 ? vm_divide_unsigned(x, y) : (x) / (y))
#define REM_U(x, y) ((x) - DIV_U(x, y) * (y))
#define I32_DIV_S(x, y) UNLESS((y) == 0 || ((x) == 0x80000000 && (y) == ~0u), vm_divide_signed(x, y))
#define I32_REM_S(x, y) UNLESS((y) == 0, (x) - vm_divide_signed(x, y) * (y))

// The module tests the range itself before each of these.
#define I32_TRUNC_S_F64(x) ((u32)(s32)(x))
#define I32_TRUNC_U_F64(x) ((u32)(x))
#define I64_TRUNC_S_F64(x) ((u64)(s64)(x))
#define I64_TRUNC_U_F64(x) ((u64)(x))

#define REINTERPRET(from, to, x) (((union { from given; to taken; }){.given = (x)}).taken)
#define i32_reinterpret_f32(x) REINTERPRET(f32, u32, x)
#define i64_reinterpret_f64(x) REINTERPRET(f64, u64, x)
#define f64_reinterpret_i64(x) REINTERPRET(u64, f64, x)

// The VM turns every NaN into one value of its own, so their bits do not matter.
#define wasm_quiet(x) (x)
#define wasm_quietf(x) (x)
#define wasm_fabs fabs
#define wasm_ceil ceil
#define wasm_floor floor
#define wasm_trunc trunc
