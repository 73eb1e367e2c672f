add_subdirectory(pillion)
add_subdirectory(measure/alerts)
add_subdirectory(measure/benchmark)
add_subdirectory(examples)
