# Builds the sketch for an Arduino Uno as the IDE does, against Debian's arduino-core-avr.
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
CORE := $(ARDUINO)/cores/arduino
WIRE := $(ARDUINO)/libraries/Wire/src

CC := avr-gcc
CXX := avr-g++
TARGET_ARCH := -mmcu=atmega328p -g -Os -flto
CPPFLAGS := -DF_CPU=16000000L -DARDUINO=10807 -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR
CPPFLAGS += -I$(CORE) -I$(ARDUINO)/variants/standard -I$(WIRE) -w -ffunction-sections -fdata-sections
CFLAGS := -std=gnu11
# Debian's avr-gcc does not define DECIMAL_DIG for C++, and WString.cpp needs it.
CXXFLAGS := -std=gnu++11 -fpermissive -fno-exceptions -fno-threadsafe-statics -DDECIMAL_DIG=__DECIMAL_DIG__

VPATH := $(CORE) $(WIRE) $(WIRE)/utility
CORE_OBJECTS := $(addsuffix .o,$(basename $(notdir $(sort $(wildcard $(CORE)/*.c $(CORE)/*.cpp)))))

sketch.elf faulty.elf: %.elf: %.o Wire.o twi.o core.a
	$(CC) $(TARGET_ARCH) -fuse-linker-plugin -Wl,--gc-sections $^ -lm -o $@

faulty.o: sketch.cpp
	$(COMPILE.cpp) -DFAULTY $< -o $@

core.a: $(CORE_OBJECTS)
	avr-gcc-ar rcs $@ $^

.PHONY: clean
clean:
	$(RM) *.o *.a *.elf
