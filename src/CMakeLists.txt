set(folders base config sensors map ego relocalise detect track road alerts pipeline report storage host)
list(TRANSFORM folders APPEND /*.c OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})

add_library(pillion_core STATIC ${sources})
target_include_directories(pillion_core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(pillion_core PUBLIC PILLION_VERSION="${PROJECT_VERSION}")
target_link_libraries(pillion_core PUBLIC m Threads::Threads
  PkgConfig::PCAP PkgConfig::CGLM PkgConfig::EXPAT PkgConfig::YAML PkgConfig::ZMQ PkgConfig::ZLIB PkgConfig::ZSTD)

# Each *_kernel.c is compiled a second time for the vector unit; see base/kernel.h.
set(kernels ${sources})
list(FILTER kernels INCLUDE REGEX "_kernel\\.c$")
if(kernels)
  add_library(pillion_vector OBJECT ${kernels})
  target_include_directories(pillion_vector PRIVATE . ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(pillion_vector PRIVATE KERNEL_VECTOR)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(pillion_vector PRIVATE -mavx2)
  else()
    # NEON is in the baseline, so everything is vectorised but the plain kernels, which the tests compare with.
    set_source_files_properties(${kernels} PROPERTIES
      COMPILE_OPTIONS $<$<STREQUAL:$<TARGET_PROPERTY:NAME>,pillion_core>:-fno-tree-vectorize>)
  endif()
  target_sources(pillion_core PRIVATE $<TARGET_OBJECTS:pillion_vector>)
endif()

file(GLOB programs CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(program ${programs})
  get_filename_component(folder ${program} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
