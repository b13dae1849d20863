# cmake -B build && laf-llvm build -- cmake --build build
cmake_minimum_required(VERSION 3.21)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_C_FLAGS_INIT "-mcpu=cortex-m4 -mthumb -Os -Wall -Wextra -ffreestanding")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
project(firmware C)

option(FAULTY "Build the variant with two faults" OFF)

add_executable(firmware startup.c main.c uart.c blink.c packet.c)
target_compile_definitions(firmware PRIVATE $<$<BOOL:${FAULTY}>:FAULTY>)
target_link_options(firmware PRIVATE -nostdlib "-T${CMAKE_CURRENT_SOURCE_DIR}/link.ld")
