function(compile_with option)
  list(TRANSFORM ARGN REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0.c")
  file(GLOB_RECURSE files ${ARGN})
  set_property(SOURCE ${files} DIRECTORY . TARGET_DIRECTORY pillion_core pillion_tools pillion_sim_vector
    APPEND PROPERTY COMPILE_OPTIONS ${option})
endfunction()

# Instrumented code takes longer to optimise than the tests take to run it, but for the loops over points.
set(ray_casting rays_kernel caster lidar path road terrain)
list(TRANSFORM ray_casting PREPEND tools/pillion/sim/)
compile_with(-O1 src/*_kernel src/map/* src/sensors/velodyne/* src/detect/gr* src/ego/sweep_match
  ${ray_casting})

# Tracing comparisons helps to guess a parser's keywords. In arithmetic it only costs time.
compile_with(-fno-sanitize-coverage=trace-cmp src/*_kernel src/base/* src/map/* src/ego/* src/relocalise/*
  src/detect/* src/track/* src/road/* src/alerts/* tools/pillion/calibrate/* ${ray_casting} tests/fuzz/script)

add_library(fuzz_support STATIC fuzz.c script.c)
target_link_options(fuzz_support PUBLIC -fsanitize=fuzzer)
target_link_libraries(fuzz_support PUBLIC pillion_tools)

file(GLOB targets CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} fuzz_*.c)
foreach(target ${targets})
  get_filename_component(name ${target} NAME_WE)
  add_executable(${name} ${target})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE fuzz_support)
endforeach()
