// The module's allocator, without its debugging aids: it would refill all free memory at each allocation.
#include "vm_layout.h"

#define LARGEST_BLOCK_BYTES 0xe000

typedef struct {
  u32 header;
  Address next;
} FreeBlock;

bool vm_is_collecting;

VM_INLINE u32 header_for(unsigned tag, u32 words) { return tag << 24 | words; }

// First fit. A remainder of two words or less stays with the block.
VM_INLINE Address take_block(Collector *collector, unsigned tag, u32 words) {
  for (Address *link = &collector->first_free; *link; link = &AT(FreeBlock, *link)->next) {
    Address address = *link;
    FreeBlock *block = AT(FreeBlock, address);
    u32 free_words = block->header << 8 >> 8;
    if (free_words < words) continue;
    if (free_words - words > 2) {
      *link = address + 4 * words;
      *AT(FreeBlock, *link) = (FreeBlock){header_for(TAG_FREE, free_words - words), block->next};
    } else {
      *link = block->next;
      words = free_words;
    }
    block->header = header_for(tag, words);
    return address;
  }
  return 0;
}

static void collect(void) {
  vm_is_collecting = true;
  w2c_devs_gc(CONTEXT->collector);
  vm_is_collecting = false;
}

Address vm_allocate(unsigned tag, u32 bytes) {
  if (bytes > LARGEST_BLOCK_BYTES) w2c_devs_oom(CONTEXT_AT, bytes);
  Collector *collector = AT(Collector, CONTEXT->collector);
  u32 words = bytes > 8 ? (bytes + 3) / 4 : 2;
  if (collector->words_allocated > collector->collect_after_words) collect();
  collector->words_allocated += words;
  Address block;
  for (bool has_collected = false; !(block = take_block(collector, tag, words)); has_collected = true) {
    if (has_collected) w2c_devs_oom(CONTEXT_AT, bytes);
    collect();
  }
  u32 *first = AT(u32, block) + 1, *word = first + words - 1;
  for (; word >= first + 2; word -= 2) word[-1] = word[-2] = 0;
  *first = 0;
  return block;
}

u32 w2c_jd_gc_any_try_alloc(u32 collector, u32 tag, u32 bytes) {
  (void)collector;
  return vm_allocate(tag, bytes);
}

u32 w2c_devs_any_try_alloc(u32 ctx, u32 tag, u32 bytes) {
  (void)ctx;
  return vm_allocate(tag, bytes);
}

u32 w2c_devs_gc_create(void) {
  w2c___memset(COLLECTOR_AT, 0, sizeof(Collector));
  w2c_devs_gc_add_chunk(COLLECTOR_AT, VM_HEAP_AT, VM_HEAP_BYTES);
  return COLLECTOR_AT;
}

// There is no malloc. What is left of the module wants only a string's copy for a moment, which the heap can hold.
u32 w2c_jd_alloc(u32 bytes) { return w2c_devs_try_alloc(CONTEXT_AT, bytes); }
void w2c_jd_free(u32 block) { w2c_devs_free(CONTEXT_AT, block); }
