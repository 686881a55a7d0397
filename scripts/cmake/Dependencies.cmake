# Finds PETSc, SLEPc, PETSc's MPI and LAPACK, and Jansson, and refuses a PETSc that Freebound cannot use.
#   freebound_petsc          what the public header needs
#   freebound_dependencies   what the sources need

find_package(PkgConfig REQUIRED)

foreach(name PETSC_DIR PETSC_ARCH SLEPC_DIR)
  if(NOT DEFINED ${name} AND DEFINED ENV{${name}})
    set(${name} "$ENV{${name}}" CACHE STRING "As in PETSc's own makefiles; empty for the system's packages")
  endif()
endforeach()

# Sets <prefix>_INCLUDE_DIRS, _LINK_LIBRARIES and so on, from the system's package or else strictly from under `root`:
# falling back from one to the other would mix two installations.
function(freebound_find_module prefix name root advice)
  string(TOLOWER ${name} lower)
  if(root)
    set(place "under ${root} (PETSC_ARCH is '${PETSC_ARCH}')")
    set(modules)
    foreach(folder "${root}/${PETSC_ARCH}/lib/pkgconfig" "${root}/lib/pkgconfig")
      foreach(file "${folder}/${name}.pc" "${folder}/${lower}.pc")
        if(EXISTS "${file}" AND NOT modules)
          get_filename_component(modules "${file}" NAME_WE)
          set(ENV{PKG_CONFIG_PATH} "${folder}:$ENV{PKG_CONFIG_PATH}")
        endif()
      endforeach()
    endforeach()
  else()
    set(place "by pkg-config")
    set(modules ${name} ${lower})
    if(FREEBOUND_INT64)
      list(TRANSFORM modules APPEND 64)
    endif()
  endif()

  set(${prefix}_FOUND "" CACHE INTERNAL "") # Search afresh, in case the choice has changed.
  if(modules)
    pkg_search_module(${prefix} QUIET ${modules})
  endif()
  if(NOT ${prefix}_FOUND)
    message(FATAL_ERROR "${name} was not found ${place}. ${advice}")
  endif()

  set(libraries)
  foreach(library IN LISTS ${prefix}_LIBRARIES)
    unset(freebound_library CACHE)
    find_library(freebound_library ${library} HINTS ${${prefix}_LIBRARY_DIRS} NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH)
    if(NOT freebound_library)
      set(freebound_library ${library})
    endif()
    list(APPEND libraries ${freebound_library})
    unset(freebound_library)
  endforeach()
  unset(freebound_library CACHE)
  if(libraries MATCHES "\\.a(;|$)")
    message(FATAL_ERROR "${name} ${place} is a static library. Freebound needs one built --with-shared-libraries.")
  endif()
  set(${prefix}_LINK_LIBRARIES ${libraries} PARENT_SCOPE)
  message(STATUS "Found ${name} ${${prefix}_VERSION}: ${libraries}")
endfunction()

function(freebound_check_petsc)
  set(petsc "PETSc ${FB_PETSC_VERSION} in ${FB_PETSC_PREFIX}")
  set(advice "Choose another with PETSC_DIR and PETSC_ARCH.")
  if(FB_PETSC_VERSION VERSION_LESS 3.18)
    message(FATAL_ERROR "${petsc} is too old: Freebound needs 3.18 or later. ${advice}")
  endif()

  foreach(folder IN LISTS FB_PETSC_INCLUDE_DIRS FB_PETSC_INCLUDEDIR)
    if(EXISTS "${folder}/petscconf.h" AND NOT settings)
      file(STRINGS "${folder}/petscconf.h" settings REGEX "^#define PETSC_")
    endif()
  endforeach()
  if(NOT settings)
    message(FATAL_ERROR "${petsc} has no petscconf.h: its headers are not installed. ${advice}")
  elseif(settings MATCHES "PETSC_USE_COMPLEX ")
    message(FATAL_ERROR "${petsc} has complex scalars: Freebound needs real ones. ${advice}")
  elseif(NOT settings MATCHES "PETSC_USE_REAL_DOUBLE ")
    message(FATAL_ERROR "${petsc} is not in double precision, which Freebound needs. ${advice}")
  elseif(settings MATCHES "PETSC_HAVE_MPIUNI ")
    message(FATAL_ERROR "${petsc} was built without MPI, which Freebound needs. ${advice}")
  elseif(FREEBOUND_INT64 AND NOT settings MATCHES "PETSC_USE_64BIT_INDICES ")
    message(FATAL_ERROR "${petsc} has 32-bit indices, but FREEBOUND_INT64 is on. ${advice}")
  endif()
  set(FB_PETSC_SETTINGS "${settings}" PARENT_SCOPE)
endfunction()

if(FREEBOUND_INT64)
  set(debian_flavour 64-real)
else()
  set(debian_flavour -real)
endif()

# pkg-config leaves out the folders on these paths, which module systems set. The build and the installed package must
# name them all the same, since they may be used without the modules.
set(search_paths CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH)
foreach(name PKG_CONFIG_PATH ${search_paths})
  set(user_${name} "$ENV{${name}}")
endforeach()
foreach(name IN LISTS search_paths)
  unset(ENV{${name}})
endforeach()

freebound_find_module(FB_PETSC PETSc "${PETSC_DIR}"
  "Install Debian's libpetsc${debian_flavour}-dev, or set PETSC_DIR and PETSC_ARCH to an installation.")
freebound_check_petsc()
pkg_get_variable(petsc_compiler ${FB_PETSC_MODULE_NAME} ccompiler)

set(slepc_root "${SLEPC_DIR}")
if(NOT slepc_root)
  set(slepc_root "${PETSC_DIR}") # Where --download-slepc puts it.
endif()
freebound_find_module(FB_SLEPC SLEPc "${slepc_root}"
  "Install Debian's libslepc${debian_flavour}-dev, or set SLEPC_DIR to the one built on your PETSc.")

pkg_check_modules(FB_JANSSON QUIET jansson>=2.8) # From 2.8 on, objects keep the order of their members.
if(NOT FB_JANSSON_FOUND)
  message(FATAL_ERROR "Jansson 2.8 or later was not found by pkg-config. Install Debian's libjansson-dev, or add an "
    "installation to CMAKE_PREFIX_PATH.")
endif()

foreach(name PKG_CONFIG_PATH ${search_paths})
  set(ENV{${name}} "${user_${name}}")
endforeach()

# PETSc's pkg-config file leaves out MPI and libm, but it names the wrapper that PETSc was compiled with.
if(petsc_compiler MATCHES "mpi[^/]*$" AND NOT MPI_C_COMPILER)
  find_program(MPI_C_COMPILER ${petsc_compiler})
  get_filename_component(mpi_bin "${MPI_C_COMPILER}" DIRECTORY)
  find_program(MPIEXEC_EXECUTABLE mpiexec HINTS "${mpi_bin}")
endif()
find_package(MPI REQUIRED COMPONENTS C)

# LAPACK must be PETSc's own, whose integer width and symbol names petscblaslapack.h describes.
set(lapack "-llapack -lblas")
if(EXISTS "${FB_PETSC_LIBDIR}/petsc/conf/petscvariables")
  file(STRINGS "${FB_PETSC_LIBDIR}/petsc/conf/petscvariables" lapack REGEX "^BLASLAPACK_LIB *=")
  string(REGEX REPLACE "^BLASLAPACK_LIB *=" "" lapack "${lapack}")
endif()
separate_arguments(lapack UNIX_COMMAND "${lapack}")

add_library(freebound_petsc INTERFACE)
target_include_directories(freebound_petsc SYSTEM INTERFACE ${FB_PETSC_INCLUDE_DIRS})
target_link_libraries(freebound_petsc INTERFACE ${FB_PETSC_LINK_LIBRARIES} MPI::MPI_C m)

# The vector math functions come with libm: glibc's libm.so is a linker script that adds libmvec when it is needed.
add_library(freebound_dependencies INTERFACE)
target_include_directories(freebound_dependencies SYSTEM INTERFACE ${FB_SLEPC_INCLUDE_DIRS} ${FB_JANSSON_INCLUDE_DIRS})
target_link_libraries(freebound_dependencies INTERFACE
  ${FB_SLEPC_LINK_LIBRARIES} ${FB_JANSSON_LINK_LIBRARIES} freebound_petsc ${lapack} ${CMAKE_DL_LIBS})
