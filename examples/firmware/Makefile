# An ordinary makefile, which knows nothing of laf-llvm. `make faulty.elf` builds the variant with two faults.
CC := arm-none-eabi-gcc
CFLAGS := -mcpu=cortex-m4 -mthumb -Os -Wall -Wextra -ffreestanding
SOURCES := startup.c main.c uart.c blink.c packet.c

firmware.elf faulty.elf: $(SOURCES) $(wildcard *.h) link.ld
	$(CC) $(CFLAGS) $(SOURCES) -nostdlib -T link.ld -o $@

faulty.elf: CFLAGS += -DFAULTY

.PHONY: clean
clean:
	$(RM) firmware.elf faulty.elf
