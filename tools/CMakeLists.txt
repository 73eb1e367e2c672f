add_subdirectory(pillion)
add_subdirectory(measure/alerts)
add_subdirectory(measure/benchmark)
add_subdirectory(examples)

# Here for the linter. tools/cross compiles it for the computer that qemu runs on, not for the target.
add_library(count_instructions MODULE EXCLUDE_FROM_ALL measure/count_instructions.c)
