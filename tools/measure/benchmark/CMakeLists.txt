# The two programs behind tools/bench. Neither is installed, and only the second needs C++ and PCL.
add_executable(bench-stages stages.c)
target_link_libraries(bench-stages PRIVATE pillion_tools)

option(PILLION_BENCH_PCL "Build the benchmark's baseline (needs libpcl-dev)" OFF)
if(PILLION_BENCH_PCL)
  add_subdirectory(pcl)
endif()
