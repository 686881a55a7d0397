cmake_minimum_required(VERSION 3.18...3.25)

file(STRINGS include/freebound.h version REGEX "^#define FB_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(Freebound VERSION ${version} DESCRIPTION "Free boundary problems with splines, on PETSc" LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(FREEBOUND_TESTS "Build the tests and the benchmarks" ${top_level})
option(FREEBOUND_WERROR "Treat warnings as errors" OFF)
option(FREEBOUND_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(FREEBOUND_FUZZ "Build the libFuzzer targets, with the sanitizers (needs clang)" OFF)
option(FREEBOUND_INT64 "Use Debian's PETSc and SLEPc with 64-bit indices" OFF)
if(top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, Debug, RelWithDebInfo or MinSizeRel" FORCE)
endif()

include(GNUInstallDirs)
include(scripts/cmake/Dependencies.cmake)
include(scripts/cmake/Compiler.cmake)
include(scripts/cmake/Exports.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS src/cli/*.c)
list(REMOVE_ITEM library_sources ${cli_sources})
list(FILTER cli_sources EXCLUDE REGEX "/main\\.c$")

add_library(freebound_objects OBJECT ${library_sources})
set_target_properties(freebound_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(freebound_objects PUBLIC include src)
target_link_libraries(freebound_objects PUBLIC freebound_settings freebound_dependencies)
freebound_add_entries(freebound_objects include/freebound.h src/api)

# The library, which exports the public header's functions and nothing else.
add_library(freebound SHARED $<TARGET_OBJECTS:freebound_objects>)
add_library(Freebound::freebound ALIAS freebound)
set_target_properties(freebound PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(freebound INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(freebound PUBLIC freebound_petsc PRIVATE freebound_settings freebound_dependencies)
freebound_export_only(freebound include/freebound.h)

# The same objects with every function in reach, and all of the program but main(): for it and for the tests.
add_library(freebound_internal STATIC ${cli_sources})
find_package(Threads REQUIRED)
target_link_libraries(freebound_internal PUBLIC freebound_objects PRIVATE Threads::Threads)

add_executable(freebound_program src/cli/main.c)
set_target_properties(freebound_program PROPERTIES OUTPUT_NAME freebound)
target_link_libraries(freebound_program PRIVATE freebound_internal)

include(scripts/cmake/Python.cmake)
include(scripts/cmake/Install.cmake)

if(FREEBOUND_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
