# What `cmake --install` and `cpack` deliver. The installed tree can be moved, but it stays tied to the PETSc, SLEPc
# and MPI that it was built on, so both package files name those by their full paths.

include(CMakePackageConfigHelpers)

set(data_folder ${CMAKE_INSTALL_DATADIR}/freebound)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Freebound)

# Neither needs anything in the build tree. A search path to be rewritten on installing would be padded with an empty
# entry, which means the current directory.
set_target_properties(freebound freebound_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)
set_target_properties(freebound_petsc PROPERTIES EXPORT_NAME petsc)
install(TARGETS freebound_program)
install(TARGETS freebound freebound_petsc EXPORT FreeboundTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/freebound.h TYPE INCLUDE)
install(PROGRAMS scripts/plot TYPE BIN RENAME freebound-plot)
install(DIRECTORY options DESTINATION ${data_folder})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/freebound)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/freebound)

# The CMake package
configure_file(scripts/cmake/FreeboundConfig.cmake.in FreeboundConfig.cmake @ONLY)
write_basic_package_version_file(FreeboundConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT FreeboundTargets NAMESPACE Freebound:: DESTINATION ${package_folder})
install(FILES "${PROJECT_BINARY_DIR}/FreeboundConfig.cmake" "${PROJECT_BINARY_DIR}/FreeboundConfigVersion.cmake"
  DESTINATION ${package_folder})

# The pkg-config file
file(RELATIVE_PATH pc_includedir "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
set(pc_cflags ${FB_PETSC_INCLUDE_DIRS} ${MPI_C_INCLUDE_DIRS})
set(pc_rpaths ${FB_PETSC_LIBRARY_DIRS})
list(TRANSFORM pc_cflags PREPEND -I)
list(TRANSFORM pc_rpaths PREPEND -Wl,-rpath,)
string(JOIN " " pc_cflags ${pc_cflags})
string(JOIN " " pc_libs ${pc_rpaths} ${FB_PETSC_LDFLAGS} ${MPI_C_LINK_FLAGS} ${MPI_C_LIBRARIES})
configure_file(scripts/cmake/freebound.pc.in freebound.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/freebound.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The Debian package. dpkg-shlibdeps finds the libraries that it depends on.
if(top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME freebound)
  set(CPACK_PACKAGE_CONTACT Freebound)
  set(CPACK_PACKAGE_DESCRIPTION "The program freebound, its C library and Python package, examples and a plotting tool.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-cffi, python3-numpy, python3-matplotlib")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libpetsc${debian_flavour}-dev, libopenblas0")
  include(CPack)
endif()
