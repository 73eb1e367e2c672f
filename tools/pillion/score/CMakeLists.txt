# There is one scorer, which the experiments import too. The program carries it, and so needs no file beside it.
include(${CMAKE_CURRENT_SOURCE_DIR}/../common/embed.cmake)
embed_files(scorer_files ${PROJECT_SOURCE_DIR}/tools ${PROJECT_SOURCE_DIR}/tools/score)
