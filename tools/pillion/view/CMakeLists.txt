include(../common/embed.cmake)
file(GLOB page CONFIGURE_DEPENDS page/*.html page/*.css page/*.js page/*.svg)
embed_files(viewer_page ${CMAKE_CURRENT_SOURCE_DIR}/page ${page})
# The page takes the meaning and the remedy of each fault from the manual's table.
embed_files(viewer_manual ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/docs/feed.md)
target_link_libraries(pillion_tools PUBLIC pillion_client_static)
