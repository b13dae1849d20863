ENTRY(reset)
stack_top = ORIGIN(RAM) + LENGTH(RAM);

SECTIONS
{
  .text : { KEEP(*(.vectors .entry)) *(.text* .rodata* .srodata*) . = ALIGN(4); } > FLASH
  .data : { data_start = .; *(.data* .sdata*) . = ALIGN(4); data_end = .; } > RAM AT> FLASH
  .bss : { *(.bss* .sbss*) . = ALIGN(4); bss_end = .; } > RAM
  data_image = LOADADDR(.data);
}
