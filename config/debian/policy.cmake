# CPack runs this on the installed tree, to make of it what Debian's policy asks of a package.
set(top "${CPACK_TEMPORARY_DIRECTORY}")

file(REMOVE_RECURSE "${top}/etc") # postinst makes the settings
configure_file("${CMAKE_CURRENT_LIST_DIR}/lintian-overrides" "${top}/usr/share/lintian/overrides/pillion"
  COPYONLY NO_SOURCE_PERMISSIONS)

string(TIMESTAMP now "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file("${CMAKE_CURRENT_LIST_DIR}/changelog.in" "${top}/usr/share/doc/pillion/changelog"
  @ONLY NO_SOURCE_PERMISSIONS)
file(GLOB pages "${top}/usr/share/man/*/*")
execute_process(COMMAND gzip -9n ${pages} "${top}/usr/share/doc/pillion/changelog" COMMAND_ERROR_IS_FATAL ANY)

# A cross build looks only in the architecture's own folder, which lies one deeper.
file(GLOB modules RELATIVE "${top}/usr/lib/pkgconfig" "${top}/usr/lib/pkgconfig/*.pc")
foreach(module ${modules})
  file(READ "${top}/usr/lib/pkgconfig/${module}" text)
  string(REPLACE "{pcfiledir}/" "{pcfiledir}/../" text "${text}")
  file(WRITE "${top}/usr/lib/${CPACK_PILLION_MULTIARCH}/pkgconfig/${module}" "${text}")
endforeach()
file(REMOVE_RECURSE "${top}/usr/lib/pkgconfig")

execute_process(COMMAND chmod -R u+w,go=rX "${top}" COMMAND_ERROR_IS_FATAL ANY) # whatever the builder's umask
