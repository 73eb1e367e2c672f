# The program behind tools/alerts/judge --true-states. It is not installed.
add_executable(alerts-from-truth from_truth.c)
target_link_libraries(alerts-from-truth PRIVATE pillion_tools)
