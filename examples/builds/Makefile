# `make` builds the firmware, and `make laf-check` analyses it.
include ../../integrations/laf-llvm.mk

CC := arm-none-eabi-gcc
AS := arm-none-eabi-as
CFLAGS := -mcpu=cortex-m4 -mthumb -Os -Wall
ASFLAGS := -mcpu=cortex-m4
OBJECTS := startup.o main.o filter.o

firmware.elf: $(OBJECTS) link.ld
	$(CC) $(CFLAGS) -nostdlib -T link.ld $(OBJECTS) -o $@

main.o filter.o: filter.h

.PHONY: clean
clean:
	$(RM) firmware.elf $(OBJECTS)
