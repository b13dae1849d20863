# Analyses an executable target with laf-llvm. Needs CMake 3.20 and a Makefile or Ninja generator.
#
#   include(LafLlvm.cmake)            # before the first target
#   laf_llvm_check(firmware [OPTION...])
#
# This adds the target and the CTest test `laf-check-firmware`. The options are those of `laf-llvm build`.

# Run as a script, this file links one target again, so that laf-llvm sees the link.
if(CMAKE_SCRIPT_MODE_FILE)
  file(TOUCH "${LAF_STAMP}")
  execute_process(COMMAND "${CMAKE_COMMAND}" --build . --target "${LAF_TARGET}" --config "${LAF_CONFIG}"
                          COMMAND_ERROR_IS_FATAL ANY)
  return()
endif()

include_guard(GLOBAL)
if(CMAKE_VERSION VERSION_LESS 3.20 OR NOT CMAKE_GENERATOR MATCHES "Makefiles|Ninja")
  message(FATAL_ERROR "LafLlvm.cmake needs CMake 3.20 or newer, and a Makefile or Ninja generator")
endif()

find_program(LAF_LLVM laf-llvm DOC "The laf-llvm program" NO_CMAKE_FIND_ROOT_PATH)
# From this laf-llvm learns how the objects that are up to date were compiled.
set(CMAKE_EXPORT_COMPILE_COMMANDS ON CACHE BOOL "Write compile_commands.json, which laf-llvm reads" FORCE)

# Adds the target and the test `laf-check-<target>`.
function(laf_llvm_check target)
  if(NOT TARGET "${target}")
    message(FATAL_ERROR "laf_llvm_check: `${target}` is no target; call this after add_executable")
  endif()
  get_target_property(type "${target}" TYPE)
  if(NOT type MATCHES "^(EXECUTABLE|SHARED_LIBRARY|MODULE_LIBRARY)$")
    message(FATAL_ERROR "laf_llvm_check: `${target}` is not linked; name an executable that uses it")
  endif()
  # Those who only build the project need no laf-llvm. For them the check fails, and nothing else.
  set(program "${LAF_LLVM}")
  if(NOT program)
    message(STATUS "laf-llvm was not found, so laf-check-${target} will fail; set LAF_LLVM to its path")
    set(program laf-llvm)
  endif()

  set(stamp "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/laf-check-${target}.stamp")
  if(NOT EXISTS "${stamp}")
    file(WRITE "${stamp}" "")
  endif()
  set_property(TARGET "${target}" APPEND PROPERTY LINK_DEPENDS "${stamp}")
  set_property(TARGET "${target}" PROPERTY EXPORT_COMPILE_COMMANDS ON)

  set(check
      "${program}" build --image "$<TARGET_FILE:${target}>" --compile-commands compile_commands.json ${ARGN} --
      "${CMAKE_COMMAND}" "-DLAF_STAMP=${stamp}" "-DLAF_TARGET=${target}" "-DLAF_CONFIG=$<CONFIG>"
      -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}")
  add_custom_target("laf-check-${target}" COMMAND ${check} WORKING_DIRECTORY "${CMAKE_BINARY_DIR}"
                    COMMENT "Analysing ${target} with laf-llvm" USES_TERMINAL VERBATIM)
  add_dependencies("laf-check-${target}" "${target}")
  add_test(NAME "laf-check-${target}" COMMAND ${check} WORKING_DIRECTORY "${CMAKE_BINARY_DIR}")
  # Two builds in one tree would get in each other's way.
  set_tests_properties("laf-check-${target}" PROPERTIES RUN_SERIAL ON LABELS laf-llvm)
endfunction()
