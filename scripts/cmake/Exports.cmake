# The public functions, as a header declares them.

# Sets `result` to the name and the parameters of each, as in "FbSolverSolve(FbSolver solver)".
function(freebound_list_functions result header)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)
  string(REGEX MATCHALL "\nPetscErrorCode Fb[A-Za-z0-9]+\\([^)]*\\)" functions "${text}")
  list(TRANSFORM functions REPLACE "\nPetscErrorCode " "")
  list(TRANSFORM functions REPLACE "\n +" " ")
  set(${result} "${functions}" PARENT_SCOPE)
endfunction()

# Makes each run in the C locale (src/base/c_locale.h). The sources in `folder` define them under their public names,
# which are changed to NAME_Private there, so a new function needs nothing but its declaration.
function(freebound_add_entries target header folder)
  freebound_list_functions(functions ${header})
  set(entries "#include \"base/c_locale.h\"\n\n#include <freebound.h>\n\n")
  foreach(function IN LISTS functions)
    string(REGEX MATCH "^[^(]+" name "${function}")
    string(REGEX MATCH "\\(.*" parameters "${function}")
    string(REGEX REPLACE "[^,(]*[ *]([a-z0-9_]+)(\\[\\])?([,)])" "\\1\\3" arguments "${parameters}")
    string(APPEND entries "FB_ENTRY(${name}, ${parameters}, ${arguments})\n")
    list(APPEND renamings ${name}=${name}_Private)
  endforeach()
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/entries.c" CONTENT "@entries@" @ONLY)
  target_sources(${target} PRIVATE "${PROJECT_BINARY_DIR}/entries.c")
  file(GLOB_RECURSE bodies CONFIGURE_DEPENDS ${folder}/*.c)
  set_source_files_properties(${bodies} PROPERTIES COMPILE_DEFINITIONS "${renamings}")
endfunction()

# Hides every other symbol of a shared library, where the linker can.
function(freebound_export_only target header)
  freebound_list_functions(functions ${header})
  list(TRANSFORM functions REPLACE "\\(.*" "")

  set(script "${PROJECT_BINARY_DIR}/${target}.map")
  file(CONFIGURE OUTPUT "${script}" CONTENT "{ global: @functions@; local: *; };\n" @ONLY)
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    target_link_options(${target} PRIVATE "LINKER:--version-script=${script}")
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS "${script}")
  endif()
endfunction()
