include(../common/embed.cmake)
embed_files(export_schemas ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/foxglove.schema.json
  ${PROJECT_SOURCE_DIR}/config/report.schema.json)
