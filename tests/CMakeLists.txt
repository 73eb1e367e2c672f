if(PILLION_SANITIZE)
  add_compile_options(-fno-sanitize=fuzzer-no-link)
  add_compile_definitions(PILLION_SANITIZE)
endif()

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(pillion_test_support STATIC ${support})
target_compile_options(pillion_test_support PRIVATE -O2) # it casts the rays of the test worlds
target_include_directories(pillion_test_support PUBLIC .)
target_compile_definitions(pillion_test_support PUBLIC PILLION_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(pillion_test_support PUBLIC pillion_tools PkgConfig::CMOCKA)

# FOLDER/test_NAME.c is a cmocka program, known to CTest by its path with dots: FOLDER.NAME.
file(GLOB_RECURSE units CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
list(FILTER units EXCLUDE REGEX node_modules)
foreach(unit ${units})
  string(REGEX REPLACE "(.*)/test_(.*)\\.c" "\\1.\\2" name ${unit})
  string(REPLACE / . name ${name})
  add_executable(${name} ${unit})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_options(${name} PRIVATE -O0) # a test takes longer to optimise than to run
  target_link_libraries(${name} PRIVATE pillion_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

add_library(host_faults MODULE scenarios/shims/host_faults.c)

target_link_libraries(embed.api PRIVATE pillion_embed)
add_executable(counted_replay embed/counted_replay.c)
target_link_libraries(counted_replay PRIVATE pillion_embed pillion_core)
set_target_properties(counted_replay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(decode_signals sensors/can/decode_signals.c)
target_link_libraries(decode_signals PRIVATE pillion_core)
set_target_properties(decode_signals PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
