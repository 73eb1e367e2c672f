include(../common/embed.cmake)
file(GLOB page CONFIGURE_DEPENDS page/*.html page/*.css page/*.js page/*.svg)
embed_files(viewer_page ${CMAKE_CURRENT_SOURCE_DIR}/page ${page})
target_link_libraries(pillion_tools PUBLIC pillion_client_static)
