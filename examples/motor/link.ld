ENTRY(reset_handler)

MEMORY
{
  flash (rx) : ORIGIN = 0x08000000, LENGTH = 32K
  ram (rw)   : ORIGIN = 0x20000000, LENGTH = 8K
}

SECTIONS
{
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > flash
  .bss (NOLOAD) : ALIGN(4) { bss_start = .; *(.bss*) . = ALIGN(4); bss_end = .; } > ram
  stack_top = ORIGIN(ram) + LENGTH(ram);
}
