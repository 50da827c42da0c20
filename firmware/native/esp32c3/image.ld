/* The image's memory map; docs/internals/esp32c3.md explains it. One RAM has two addresses: data reaches it at
   DATA_START, and code CODE_SHIFT higher. Load addresses are offsets in flash. */
DATA_START = 0x3fc80000;
CODE_SHIFT = 0x700000;
DOWNLOAD_BUFFERS = 0x3fccae00;
ROM_VARIABLES = 0x3fcde710;

ENTRY(reset_handler)

/* The first stage runs before anything else is there. */
NOCROSSREFS_TO(.rodata .boot)
NOCROSSREFS_TO(.data .boot)

SECTIONS {
  /* First in RAM, so that an overflow overwrites no data. */
  .stack DATA_START (NOLOAD) : AT(0) {
    stack_bottom = .;
    . += 8K;
    stack_top = .;
  }

  .boot stack_top + CODE_SHIFT : AT(0) {
    boot_start = .;
    *(.boot)
    . = ALIGN(4);
    KEEP(*(.flash_map))
    boot_end = .;
  }
  ASSERT(boot_end - boot_start < 4K - 128, "the first stage must fit its sector")

  .text ALIGN(256) : AT(4K) {
    code_start = . - CODE_SHIFT;
    *(.text.vectors)
    *(.text .text.*)
    . = ALIGN(8);
  }
  code_offset = LOADADDR(.text);

  .rodata . - CODE_SHIFT : AT(code_offset + SIZEOF(.text)) {
    *(.rodata .rodata.* .srodata .srodata.*)
    . = ALIGN(8);
    constants_end = .;
  }

  .data : AT(code_offset + constants_end - code_start) {
    *(.data .data.* .sdata .sdata.*)
    . = ALIGN(8);
    data_end = .;
  }
  data_offset = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(256) {
    bss_start = .;
    *(SORT_BY_ALIGNMENT(.bss*) .sbss .sbss.* COMMON)
    . = ALIGN(8);
  }
  bss_bytes = SIZEOF(.bss);

  .uncleared (NOLOAD) : {
    *(.uncleared)
    ASSERT(ABSOLUTE(.) <= DOWNLOAD_BUFFERS, "a warm start needs the variables below the ROM's buffers");
    . = ALIGN(8);
    *(.vm_memory)
    . = ALIGN(8);
    payload = .;
  }
  ram_end = ROM_VARIABLES;

  /* Read from flash at each start of the VM. */
  vm_data_offset = data_offset + SIZEOF(.data);
  .vm_data vm_data_offset : AT(vm_data_offset) {
    KEEP(*(.vm_data))
    . = ALIGN(8);
  }

  /DISCARD/ : { *(.eh_frame*) }
}
