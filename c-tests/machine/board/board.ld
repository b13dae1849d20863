/* A made-up Cortex-M4 with a second RAM, which its start-up code does not set up. */
MEMORY
{
  FLASH (rx)  : ORIGIN = 0x08000000, LENGTH = 128K
  RAM   (rwx) : ORIGIN = 0x20000000, LENGTH = 8K
  FAST  (rw)  : ORIGIN = 0x10000000, LENGTH = 1K
}

ENTRY(Reset_Handler)

SECTIONS
{
  .text : { KEEP(*(.isr_vector)) *(.text*) KEEP(*(.init)) KEEP(*(.fini)) *(.rodata*) . = ALIGN(4); } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH
  .init_array :
  {
    __preinit_array_start = .; __preinit_array_end = .;
    __init_array_start = .; KEEP(*(SORT(.init_array.*) .init_array)) __init_array_end = .;
  } > FLASH
  .copies :
  {
    copy_table = .;
    LONG(LOADADDR(.data)) LONG(ADDR(.data)) LONG(SIZEOF(.data) / 4)
    copy_table_end = .;
  } > FLASH

  .data :
  {
    _sdata = .; *(.data*) . = ALIGN(4);
    locks_begin = .; KEEP(*(.locks)) locks_end = .;
    _edata = .;
  } > RAM AT> FLASH
  .bss (NOLOAD) : { _sbss = .; *(.bss* COMMON) . = ALIGN(4); _ebss = .; end = .; } > RAM
  .fast : { *(.fast) } > FAST AT> FLASH
}

_sidata = LOADADDR(.data);
_estack = ORIGIN(RAM) + LENGTH(RAM);
