# A project of its own, since libFuzzer needs Clang and every object instrumented. tools/fuzz drives it.
cmake_minimum_required(VERSION 3.22)
project(pillion_fuzz LANGUAGES C)

set(CMAKE_BUILD_TYPE Fuzz)
set(PILLION_SANITIZE ON CACHE BOOL "")
add_compile_options(-O1 -g1 -fsanitize=fuzzer-no-link)
add_subdirectory(../.. pillion EXCLUDE_FROM_ALL)
get_directory_property(options DIRECTORY ../.. COMPILE_OPTIONS)

# Tracing comparisons helps to guess a parser's keywords. In loops over points it only costs time.
set(numeric base/* map/* ego/* relocalise/* detect/* track/* road/* alerts/* sensors/*_kernel)
list(TRANSFORM numeric REPLACE ".+" "../../src/\\0.c")
file(GLOB_RECURSE numeric ${numeric})
set_source_files_properties(${numeric} TARGET_DIRECTORY pillion_core PROPERTIES
  COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
set_source_files_properties(script.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link)

add_library(fuzz_support STATIC fuzz.c script.c)
target_compile_definitions(fuzz_support PUBLIC _GNU_SOURCE)
target_compile_options(fuzz_support PUBLIC ${options})
target_link_options(fuzz_support PUBLIC -fsanitize=fuzzer,address,undefined)
target_link_libraries(fuzz_support PUBLIC pillion_tools)

file(GLOB targets CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} fuzz_*.c)
foreach(target ${targets})
  get_filename_component(name ${target} NAME_WE)
  add_executable(${name} ${target})
  target_link_libraries(${name} PRIVATE fuzz_support)
endforeach()
