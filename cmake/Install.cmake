# The installed package, and the .deb and the tarball made from it.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/rfde)
install(TARGETS rfde_solver rfde_rfde EXPORT rfdeTargets)
install(DIRECTORY solver/include/ TYPE INCLUDE)
if(RFDE_BUILD_STUDIES)
  install(TARGETS rfde_problems EXPORT rfdeTargets)
  install(FILES problems/include/rfde/files.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/rfde)
  install(TARGETS rfde_command)
  install(DIRECTORY examples results/schema DESTINATION ${CMAKE_INSTALL_DATADIR}/rfde)
  install(FILES studies/paper.json DESTINATION ${CMAKE_INSTALL_DATADIR}/rfde)
endif()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

install(EXPORT rfdeTargets NAMESPACE rfde:: DESTINATION ${package_dir})
# Every release keeps the programs written against an earlier one working.
write_basic_package_version_file(rfdeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/rfdeConfig.cmake cmake/Quadmath.cmake
              ${PROJECT_BINARY_DIR}/rfdeConfigVersion.cmake
        DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The rfde maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libboost-dev (>= 1.74)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "/build[^/]*/" "/results/latest/")
include(CPack)
