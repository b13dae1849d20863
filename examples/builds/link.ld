ENTRY(reset)

MEMORY {
  flash (rx) : ORIGIN = 0x08000000, LENGTH = 64K
  ram (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

stack_top = ORIGIN(ram) + LENGTH(ram);

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > flash
  .data : { *(.data*) } > ram AT > flash
  .bss : { bss_start = .; *(.bss*) *(COMMON) bss_end = .; } > ram
}

ASSERT(SIZEOF(.data) == 0, "startup.s copies no initial values")
