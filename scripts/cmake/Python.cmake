# The Python package, in python/ of the build tree and installed. Nothing is compiled for it: cffi reads the public header
# when it is first used, beside a few of PETSc's declarations.

include(CheckTypeSize)

# Sets int_bits, bool_bits and comm_bits to the widths of PetscInt, PetscBool and MPI_Comm.
macro(freebound_find_widths)
  set(int_bits 32)
  if(FB_PETSC_SETTINGS MATCHES "PETSC_USE_64BIT_INDICES ")
    set(int_bits 64)
  endif()
  set(bool_bits 32)
  if(FB_PETSC_VERSION VERSION_GREATER_EQUAL 3.24)
    set(bool_bits 8)
  endif()
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_C)
  set(CMAKE_EXTRA_INCLUDE_FILES mpi.h)
  check_type_size(MPI_Comm FB_MPI_COMM_SIZE BUILTIN_TYPES_ONLY)
  math(EXPR comm_bits "8 * ${FB_MPI_COMM_SIZE}")
endmacro()

function(freebound_link target link)
  get_filename_component(folder "${link}" DIRECTORY)
  file(MAKE_DIRECTORY "${folder}")
  if(NOT IS_SYMLINK "${link}")
    file(CREATE_LINK "${target}" "${link}" SYMBOLIC)
  endif()
endfunction()

function(freebound_add_python_package)
  set(source "${PROJECT_SOURCE_DIR}/src/python/freebound")
  set(built "${PROJECT_BINARY_DIR}/python/freebound")
  set(installed lib/python3/dist-packages/freebound) # scripts/plot looks here too.
  set(library libfreebound.so.${PROJECT_VERSION_MAJOR})

  freebound_find_widths()
  configure_file(src/python/petsc.h.in "${built}/native/petsc.h" @ONLY)

  # Links, so that an edit needs no build. They are relative, so that a checkout can be moved with its build.
  file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${source}" "${source}/*.py" "${source}/py.typed")
  get_filename_component(real "${built}" REALPATH)
  foreach(entry IN LISTS entries ITEMS plot)
    file(RELATIVE_PATH target "${real}" "${source}/${entry}")
    freebound_link("${target}" "${built}/${entry}")
  endforeach()
  file(RELATIVE_PATH target "${real}/native" "${PROJECT_SOURCE_DIR}/include/freebound.h")
  freebound_link("${target}" "${built}/native/freebound.h")
  freebound_link(../../../${library} "${built}/native/${library}")

  file(RELATIVE_PATH target "${CMAKE_INSTALL_PREFIX}/${installed}/native" "${CMAKE_INSTALL_FULL_LIBDIR}/${library}")
  file(REMOVE "${PROJECT_BINARY_DIR}/links/${library}")
  freebound_link("${target}" "${PROJECT_BINARY_DIR}/links/${library}")
  install(DIRECTORY "${source}/" DESTINATION ${installed} PATTERN __pycache__ EXCLUDE)
  install(FILES include/freebound.h "${built}/native/petsc.h" "${PROJECT_BINARY_DIR}/links/${library}"
    DESTINATION ${installed}/native)
endfunction()

freebound_add_python_package()
