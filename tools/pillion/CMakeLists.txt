# What the subcommands are made of, as a library so that the tests can reach it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/(cmd_[a-z_]+|main)\\.c$")
add_library(pillion_tools STATIC ${sources})
target_include_directories(pillion_tools PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(pillion_tools PUBLIC pillion_core PkgConfig::JANSSON PkgConfig::LZF PkgConfig::MICROHTTPD
  PkgConfig::LZ4 PkgConfig::SQLITE PkgConfig::NL_ROUTE BZip2::BZip2)

# JOB/cmd_NAME.c defines NAME_command, and that is all it takes to add a subcommand.
file(GLOB commands CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */cmd_*.c)
function(add_command_program name networked)
  list(TRANSFORM ARGN REPLACE ".*/cmd_(.*)\\.c" "COMMAND(\\1)" OUTPUT_VARIABLE rows)
  list(JOIN rows "\n" rows)
  file(CONFIGURE OUTPUT ${name}-commands/commands.inc CONTENT "${rows}\n")
  add_executable(${name} main.c ${ARGN})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}-commands)
  target_compile_definitions(${name} PRIVATE NETWORKED=${networked})
  target_link_libraries(${name} PRIVATE pillion_tools)
  install(TARGETS ${name})
endfunction()

# Merely loading the libraries for the feed, the web and netlink takes 6 MB. So `pillion` links none of them, and
# hands the commands that need one to `pillion-net`.
add_command_program(pillion-net 1 ${commands})
list(FILTER commands EXCLUDE REGEX "cmd_(inspect|listen|tour|view)\\.c$")
add_command_program(pillion 0 ${commands})
add_dependencies(pillion pillion-net)

file(GLOB parts CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(part ${parts})
  get_filename_component(folder ${part} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
