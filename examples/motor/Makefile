# The firmware of a made-up motor controller. It has two faults: docs/tutorial.md finds and fixes them.
CC := arm-none-eabi-gcc
CFLAGS := -mcpu=cortex-m3 -mthumb -Os -Wall -Wextra -ffreestanding -Ivendor/hal
SOURCES := $(wildcard src/*.c vendor/hal/*.c)

motor.elf: $(SOURCES) $(wildcard src/*.h vendor/hal/*.h) link.ld
	$(CC) $(CFLAGS) $(SOURCES) -nostdlib -T link.ld -o $@

.PHONY: clean
clean:
	$(RM) motor.elf
