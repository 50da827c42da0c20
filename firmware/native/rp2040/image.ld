/* The image's memory map; docs/internals/rp2040.md explains it. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 1024K - 8K
  RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 264K
}

ENTRY(reset_handler)

/* Handlers run while flash is busy, and before the VM's code has been copied. */
NOCROSSREFS_TO(.text .ram_code)
NOCROSSREFS_TO(.vm_code .ram_code)
NOCROSSREFS_TO(.prompt_code .ram_code)

store_start = 0x101fe000;

SECTIONS {
  .vectors : {
    . += 256; /* boot2 */
    KEEP(*(.vectors))
  } > FLASH

  /* First in RAM, so that an overflow overwrites no data. */
  .thread_stack (NOLOAD) : {
    thread_stack_bottom = .;
    . += 8K;
    thread_stack_top = .;
  } > RAM

  .uncleared (NOLOAD) : ALIGN(8) {
    *(.uncleared)
    *(.vm_memory)
    . = ALIGN(8);
    handler_stack_bottom = .;
    . += 2K;
    handler_stack_top = .;
  } > RAM

  .ram_code : ALIGN(8) {
    ram_code_start = .;
    *(.ram_code)
    . = ALIGN(8);
  } > RAM AT > FLASH
  ram_code_source = LOADADDR(.ram_code);
  ram_code_bytes = SIZEOF(.ram_code);

  /* The files that hold off the handlers, and what they may call meanwhile: a cache miss there would make an
     edge late. The emulator fails a run in which any of that touches flash. */
  .prompt_code : ALIGN(8) {
    prompt_code_start = .;
    analog.o(.text .text.* .rodata .rodata.*)
    aux_channel.o(.text .text.* .rodata .rodata.*)
    calls.o(.text .text.* .rodata .rodata.*)
    delivery.o(.text .text.* .rodata .rodata.*)
    events.o(.text .text.* .rodata .rodata.*)
    outputs.o(.text .text.* .rodata .rodata.*)
    player.o(.text .text.* .rodata .rodata.*)
    pwm.o(.text .text.* .rodata .rodata.*)
    signals.o(.text .text.* .rodata .rodata.*)
    supervisor.o(.text .text.* .rodata .rodata.*)
    /* After a SETUP packet, an answer left from the last must be gone before the host asks for the new one. */
    usb_*.o(.text .text.* .rodata .rodata.*)
    *libc.a:*memcpy*.o(.text .text.*) *libc.a:*memset*.o(.text .text.*)
    *libgcc.a:_udivsi3.o(.text) *libgcc.a:_divsi3.o(.text)
    . = ALIGN(8);
  } > RAM AT > FLASH
  prompt_code_source = LOADADDR(.prompt_code);
  prompt_code_bytes = SIZEOF(.prompt_code);

  .data : ALIGN(8) {
    data_start = .;
    *(.data .data.*)
    . = ALIGN(8);
  } > RAM AT > FLASH
  data_source = LOADADDR(.data);
  data_bytes = SIZEOF(.data);

  .vm_code : ALIGN(8) {
    vm_code_start = .;
    INCLUDE vm_hot.ld
    . = ALIGN(8);
  } > RAM AT > FLASH
  vm_code_source = LOADADDR(.vm_code);
  vm_code_bytes = SIZEOF(.vm_code);

  .text : ALIGN(8) {
    KEEP(*(.boot2_choices))
    *(.text .text.* .rodata .rodata.* .vm_data)
    . = ALIGN(8);
  } > FLASH
  payload = ADDR(.text) + SIZEOF(.text);

  .bss (NOLOAD) : ALIGN(8) {
    bss_start = .;
    *(SORT_BY_ALIGNMENT(.bss*) COMMON)
    . = ALIGN(8);
  } > RAM AT > RAM
  bss_bytes = SIZEOF(.bss);
  free_ram_bytes = ORIGIN(RAM) + LENGTH(RAM) - (bss_start + bss_bytes);

  /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
