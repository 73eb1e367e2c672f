# libpillion: the pipeline for other programs. It exports what include/pillion/pillion.h declares, and no more.
add_library(pillion_embed SHARED pillion.c sweep_builder.c ../report/field.c)
target_link_libraries(pillion_embed PRIVATE pillion_core)
target_link_options(pillion_embed PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(pillion_embed PROPERTIES OUTPUT_NAME pillion VERSION 1.0.0 SOVERSION 1
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

file(RELATIVE_PATH pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(pillion.pc.in pillion.pc @ONLY)
install(TARGETS pillion_embed)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/pillion.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
