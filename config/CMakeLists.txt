# What is installed besides programs and libraries, and the Debian package of it all.
install(DIRECTORY ../include/pillion TYPE INCLUDE)
install(DIRECTORY ./ DESTINATION ${CMAKE_INSTALL_DATADIR}/pillion FILES_MATCHING
  PATTERN "*.yaml" PATTERN "*.json" PATTERN "*.dbc" PATTERN debian EXCLUDE PATTERN system EXCLUDE)
install(DIRECTORY ../docs/ TYPE DOC PATTERN man EXCLUDE PATTERN "*.md" EXCLUDE)
install(FILES ../CHANGELOG.md TYPE DOC)
install(FILES ../LICENSE TYPE DOC RENAME copyright)
install(FILES ../docs/man/pillion.1 ../docs/man/pillion-net.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ../docs/man/pilliond.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)

# systemd and udev look in lib, whatever the architecture's own library folder is.
install(FILES system/60-pillion.rules DESTINATION lib/udev/rules.d)
install(FILES system/sysctl.conf DESTINATION lib/sysctl.d RENAME 60-pillion.conf)
install(FILES system/sysusers.conf DESTINATION lib/sysusers.d RENAME pillion.conf)
install(CODE "
  set(source_dir [[${CMAKE_CURRENT_SOURCE_DIR}]])
  set(doc_dir [[${CMAKE_INSTALL_DOCDIR}]])
  set(bin_dir [[${CMAKE_INSTALL_BINDIR}]])")
install(SCRIPT system/install.cmake)
install(SCRIPT system/install_docs.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The pillion developers <pillion@example.org>" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION
  "Tracks the traffic around a motorcycle from a Velodyne LiDAR and an Xsens IMU,\nand publishes tracks and alerts over ZeroMQ.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS passwd)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-numpy, python3-scipy") # for pillion score alone
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm postrm triggers)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/debian/)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_PILLION_MULTIARCH ${CMAKE_LIBRARY_ARCHITECTURE})
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/debian/policy.cmake)
include(CPack)
