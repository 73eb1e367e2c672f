# The shipped scenes are built into the program, so that their names work from any folder.
include(${CMAKE_CURRENT_SOURCE_DIR}/../common/embed.cmake)
file(GLOB_RECURSE scenes CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/config/scenes/*.yaml)
embed_files(shipped_scenes ${PROJECT_SOURCE_DIR}/config/scenes ${scenes})

# The second build of the ray kernels; see base/kernel.h.
add_library(pillion_sim_vector OBJECT rays_kernel.c)
target_include_directories(pillion_sim_vector PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src
  ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(pillion_sim_vector PRIVATE KERNEL_VECTOR)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(pillion_sim_vector PRIVATE -mavx2)
endif()
target_sources(pillion_tools PRIVATE $<TARGET_OBJECTS:pillion_sim_vector>)
