ENTRY(reset_handler)

MEMORY
{
  flash (rx) : ORIGIN = 0x08000000, LENGTH = 64K
  ram (rw)   : ORIGIN = 0x20000000, LENGTH = 16K
}

stack_top = ORIGIN(ram) + LENGTH(ram);
data_image = LOADADDR(.data);

SECTIONS
{
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > flash
  .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > ram AT > flash
  .bss : { bss_start = .; *(.bss*) *(COMMON) . = ALIGN(4); bss_end = .; } > ram
}
