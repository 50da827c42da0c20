// How DeviceScript's VM keeps its data, for the functions of vm_*.c. Each of those replaces one of the
// module's own (see lib/build/native/translate-vm.ts), does the common cases quickly with the same
// result, and leaves the rest to the module. The build accepts only the module that this describes.
#pragma once

#include <stddef.h>

#include "vm_functions.h"

typedef u32 Address; // in the VM's memory

// A double, unless `kind` is one of these.
typedef struct {
  u32 word, kind;
} Value;

enum {
  KIND_SPECIAL = 0,
  KIND_FUNCTION = 3,
  KIND_LITERAL = 4, // a string or buffer in the bytecode
  KIND_OBJECT = 8,
  // These have a function's number above their low four bits.
  KIND_CLOSURE = 9,
  KIND_METHOD = 10,
};
#define KIND_INT 0xffffffffu

enum { SPECIAL_UNDEFINED = 0, SPECIAL_FALSE = 1, SPECIAL_NAN = 2, SPECIAL_NULL = 3, SPECIAL_TRUE = 0x40 };

// A literal's word: its table, and its place there. The compiler gives equal strings the same word.
enum { LITERAL_BUILTIN = 1 << 14, LITERAL_ASCII = 2 << 14, LITERAL_UTF8 = 3 << 14 };
enum { LITERAL_LENGTH = LITERAL_BUILTIN + 34 };

enum { FIRST_BUILTIN_FUNCTION = 50000 };

// A block of the heap starts with its size in words, and has its tag in the fourth byte.
typedef struct {
  u32 words : 24;
  u8 tag;
} Header;

enum {
  TAG_FREE = 1,
  TAG_ARRAY = 3,
  TAG_MAP = 4,
  TAG_BUFFER = 5,
  TAG_STRING = 6,
  TAG_FRAME = 8,
  TAG_BUILTIN_MAP = 9,
};

typedef struct {
  Value key, value;
} Entry;

typedef struct {
  Header header;
  Address prototype;
  u16 length, capacity;
  Address entries;
} Map;

typedef struct {
  Header header;
  Address fields;
  u16 length, capacity;
  Address values;
} Array;

typedef struct {
  Header header;
  u16 length;
  Address fields;
  u8 bytes[];
} Buffer;

// Short and ASCII; other strings have another tag.
typedef struct {
  Header header;
  u16 length;
  char text[];
} String;

typedef struct {
  u32 start, length;
  u16 slots;
  u8 parameters, flags;
  u16 name;
  u8 try_blocks;
} Function;

enum { FUNCTION_TAKES_THIS = 1, FUNCTION_IS_CONSTRUCTOR = 2, FUNCTION_TAKES_REST = 4 };

typedef struct {
  Header header;
  u16 pc, end_pc;
  Address closure, caller, function, unused;
  Value slots[];
} Frame;

typedef struct {
  u8 unused_0[17];
  u8 call_depth;
  u8 unused_18[14];
  Value result;
  Address frame;
} Fiber;

typedef struct {
  Address first_free, first_chunk;
  u32 allocations, collect_after_words, words_allocated;
  Address context;
} Collector;

typedef struct {
  Address globals;
  u8 unused_4[2];
  u8 flags;
  u8 unused_7[57];
  u16 jump_base;
  u8 depth, depth_for_collector, unused_68, is_throwing;
  u8 unused_70[10];
  u32 number;
  u32 unused_84;
  Value stack[16];
  u8 unused_216[12];
  Address bytecode, frame, fiber;
  u8 unused_240[48];
  Address collector;
  u8 unused_292[820];
} Context;

_Static_assert(offsetof(Context, collector) == 288 && sizeof(Context) == 1112, "as in the module");
_Static_assert(sizeof(Function) == 16 && sizeof(Frame) == 24, "as in the module");

// There is one context, so it has a fixed place: after the stack, before the collector and its heap.
#define CONTEXT_AT VM_STACK_TOP
#define COLLECTOR_AT (CONTEXT_AT + sizeof(Context))
#define CONTEXT ((Context *)vm_pointer(CONTEXT_AT))
_Static_assert(COLLECTOR_AT + sizeof(Collector) == VM_HEAP_AT, "as in vm_wasm.h");

// The module leaves its first kilobyte unused.
enum { SCRATCH_AT = 256, EVENT_AT = 512 };

#define AT(Type, address) ((Type *)vm_pointer(address))

VM_INLINE unsigned tag_at(Address block) { return AT(Header, block)->tag & 15; }
VM_INLINE unsigned tag_of(const Value *value) { return value->kind == KIND_OBJECT ? tag_at(value->word) : 0; }
VM_INLINE bool is_literal_string(const Value *value) {
  return value->kind == KIND_LITERAL && value->word >= LITERAL_BUILTIN;
}

VM_INLINE void set_value(Value *value, u32 kind, u32 word) {
  value->word = word;
  value->kind = kind;
}

VM_INLINE void copy_value(Value *to, const Value *from) { set_value(to, from->kind, from->word); }

// Each of these gives false, having changed nothing, if the case is one for the module.

// vm_fields.c. The first argument is the object; the result takes its place.
bool vm_get_field(Value *object, u32 literal);
bool vm_get_element(Value operands[2]);
bool vm_set_element(const Value operands[3]);

// vm_calls.c. The function and its arguments are on the context's stack.
bool vm_call(unsigned argument_count);
bool vm_return(Frame *frame);

// vm_heap.c. Does not return if the heap is full.
Address vm_allocate(unsigned tag, u32 bytes);
extern bool vm_is_collecting;
