set(sources client.c mailbox.c reader.c transit.c words.c)

# For the tools and the tests, which also reach what the shared library hides.
add_library(pillion_client_static STATIC ${sources})
target_link_libraries(pillion_client_static PUBLIC pillion_core PkgConfig::JANSSON)

# For displays. It takes a few small files from the core, and none of the core's dependencies.
add_library(pillion_client SHARED ${sources} ../base/error.c ../report/field.c ../report/names.c
  ../report/public.c)
target_include_directories(pillion_client PRIVATE .. PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(pillion_client PRIVATE m Threads::Threads PkgConfig::ZMQ PkgConfig::JANSSON)
target_link_options(pillion_client PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(pillion_client PROPERTIES OUTPUT_NAME pillion-client EXPORT_NAME client
  VERSION 1.0.0 SOVERSION 1 LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

# Both package files find the library relative to themselves, so an installed tree may be moved.
set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/pillion-client)
set(pkgconfig_to_prefix ${CMAKE_INSTALL_PREFIX})
cmake_path(RELATIVE_PATH pkgconfig_to_prefix BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
configure_file(pillion-client.pc.in pillion-client.pc @ONLY)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(pillion-client-config-version.cmake COMPATIBILITY AnyNewerVersion)

install(TARGETS pillion_client EXPORT pillion-client)
install(EXPORT pillion-client NAMESPACE pillion:: FILE pillion-client-config.cmake DESTINATION ${cmake_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/pillion-client-config-version.cmake DESTINATION ${cmake_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/pillion-client.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
