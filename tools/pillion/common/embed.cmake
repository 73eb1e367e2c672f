# embed_files(NAME FOLDER FILE...) builds the files into the tools as `const struct embedded_file NAME[]`, each named
# by its path from FOLDER; see embedded.h.
function(embed_files name folder)
  set(arrays "")
  set(rows "")
  foreach(path ${ARGN})
    file(RELATIVE_PATH file_name ${folder} ${path})
    string(MAKE_C_IDENTIFIER "file_${file_name}" array)
    file(READ ${path} hex HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
    string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}0};\n")
    string(APPEND rows "{\"${file_name}\", (const char *)${array}, sizeof ${array} - 1},\n")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
  file(CONFIGURE OUTPUT ${source} CONTENT
    "#include \"tools/pillion/common/embedded.h\"\n${arrays}const struct embedded_file ${name}[] = {\n${rows}{0}};\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  target_sources(pillion_tools PRIVATE ${source})
endfunction()
