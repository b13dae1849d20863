# cmake -B build --toolchain cortex-m4.cmake && cmake --build build --target laf-check-firmware
cmake_minimum_required(VERSION 3.21)
project(firmware C ASM)
enable_testing()
include(../../integrations/LafLlvm.cmake)

add_library(filter STATIC filter.c)
add_executable(firmware startup.s main.c)
target_link_libraries(firmware PRIVATE filter)
target_link_options(firmware PRIVATE -nostdlib "-T${CMAKE_CURRENT_SOURCE_DIR}/link.ld")

laf_llvm_check(firmware)
