add_executable(pilliond main.c daemon.c watchdog.c)
target_link_libraries(pilliond PRIVATE pillion_core PkgConfig::SYSTEMD)
install(TARGETS pilliond)
