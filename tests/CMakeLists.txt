# Tests are found by their file names. Each is labelled with its folder, for `ctest -L`.

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS mpi.env)
file(STRINGS mpi.env environment REGEX "^[A-Z]")

# Debian's Python packages belong to /usr/bin/python3, which need not be the first on PATH.
find_program(FREEBOUND_PYTHON python3 HINTS /usr/bin DOC "A Python with pytest, VTK and matplotlib")

# Each test has a folder to itself, where Open MPI keeps its files too: jobs that share one can race to remove it.
function(freebound_add_test label name timeout)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/scratch/${label}.${name}")
  file(MAKE_DIRECTORY "${folder}")
  add_test(NAME ${label}.${name} COMMAND ${ARGN} WORKING_DIRECTORY "${folder}")
  set_tests_properties(${label}.${name} PROPERTIES LABELS ${label} TIMEOUT ${timeout}
    ENVIRONMENT "${environment};OMPI_MCA_orte_tmpdir_base=${folder}")
endfunction()

function(freebound_add_executable name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE freebound_internal)
  target_compile_definitions(${name} PRIVATE FB_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data"
    FB_TEST_SANITIZED=$<BOOL:${FREEBOUND_SANITIZE}>)
endfunction()

# Sets `result` to NAME for each file <prefix>NAME<suffix>.
function(freebound_list_names result prefix suffix)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "${prefix}*${suffix}")
  list(TRANSFORM files REPLACE "^${prefix}(.*)${suffix}$" "\\1")
  set(${result} ${files} PARENT_SCOPE)
endfunction()

freebound_list_names(benchmarks benchmark/ .c)
foreach(name IN LISTS benchmarks)
  freebound_add_executable(benchmark_${name} benchmark/${name}.c)
endforeach()
add_library(benchmark_counter MODULE benchmark/preload/counter.c)
set_target_properties(benchmark_counter PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(benchmark_counter PRIVATE MPI::MPI_C ${CMAKE_DL_LIBS})

unset(CMAKE_RUNTIME_OUTPUT_DIRECTORY)

if(FREEBOUND_SANITIZE)
  set(memory_check -malloc_debug 0 -malloc_coalesce 0) # PETSc's padding and merging would hide overruns from ASan.
else()
  set(memory_check -malloc_dump)
endif()
freebound_list_names(units unit/test_ .c)
foreach(name IN LISTS units)
  freebound_add_executable(test_${name} unit/test_${name}.c)
  set(command $<TARGET_FILE:test_${name}> ${memory_check})
  freebound_add_test(unit ${name}.1 240 ${command})
  freebound_add_test(unit ${name}.3 240 ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 ${MPIEXEC_PREFLAGS} ${command})
  set_tests_properties(unit.${name}.1 unit.${name}.3 PROPERTIES FAIL_REGULAR_EXPRESSION "\\[ *[0-9]+\\] *[0-9]+ bytes")
endforeach()

add_library(fuzz_replay OBJECT fuzz/replay.c)
target_link_libraries(fuzz_replay PRIVATE freebound_objects)
freebound_list_names(fuzzers fuzz/fuzz_ .c)
foreach(name IN LISTS fuzzers)
  freebound_add_executable(replay_${name} fuzz/fuzz_${name}.c $<TARGET_OBJECTS:fuzz_replay>)
  freebound_add_test(fuzz ${name} 120 replay_${name} "${CMAKE_CURRENT_SOURCE_DIR}/fuzz/corpus/${name}")
  if(FREEBOUND_FUZZ)
    freebound_add_executable(fuzz_${name} fuzz/fuzz_${name}.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endif()
endforeach()

foreach(label system install)
  freebound_list_names(files ${label}/test_ .py)
  foreach(name IN LISTS files)
    freebound_add_test(${label} ${name} 400
      ${FREEBOUND_PYTHON} -B -m pytest "${CMAKE_CURRENT_SOURCE_DIR}/${label}/test_${name}.py")
    set_property(TEST ${label}.${name} APPEND PROPERTY ENVIRONMENT
      "FREEBOUND=${PROJECT_BINARY_DIR}/freebound" "MPIEXEC=${MPIEXEC_EXECUTABLE}"
      "PETSC_DIR=${PETSC_DIR}" "PETSC_ARCH=${PETSC_ARCH}" "SLEPC_DIR=${SLEPC_DIR}")
    set_property(TEST ${label}.${name} PROPERTY COST 10) # Start the long tests first.
  endforeach()
endforeach()
# A stage of their own keeps the main one short.
set_property(TEST system.trust system.wave_families system.continuation system.long_jobs unit.resume.3
  PROPERTY LABELS sweep)
