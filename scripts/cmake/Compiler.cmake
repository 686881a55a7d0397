# The target freebound_settings: how the project's own code is compiled. Nothing here ties a build to the processor it
# was made on, or gives up NaN and infinity.

include(CheckCCompilerFlag)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(freebound_settings INTERFACE)
target_compile_definitions(freebound_settings INTERFACE _POSIX_C_SOURCE=200809L)

foreach(flag -Wall -Wextra -Wshadow -fopenmp-simd -fno-math-errno -ffp-contract=fast -fno-semantic-interposition)
  string(MAKE_C_IDENTIFIER "FB_HAVE${flag}" supported)
  check_c_compiler_flag("-fPIC ${flag}" ${supported})
  if(${supported})
    target_compile_options(freebound_settings INTERFACE ${flag})
  endif()
endforeach()

if(FREEBOUND_WERROR)
  target_compile_options(freebound_settings INTERFACE -Werror)
endif()

if(FREEBOUND_FUZZ)
  if(NOT CMAKE_C_COMPILER_ID MATCHES Clang)
    message(FATAL_ERROR "FREEBOUND_FUZZ needs clang: configure a new build directory with -DCMAKE_C_COMPILER=clang.")
  endif()
  set(FREEBOUND_SANITIZE ON)
  target_compile_options(freebound_settings INTERFACE -fsanitize=fuzzer-no-link)
endif()

if(FREEBOUND_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(freebound_settings INTERFACE ${sanitizers} -fno-omit-frame-pointer -g)
  target_link_options(freebound_settings INTERFACE ${sanitizers})
endif()

# The instruction set of the kernels' second copy (src/base/kernel.h). Both candidates are chosen by the processor's
# features. A model's name, such as arch=haswell, would match that model alone.
function(freebound_find_kernel_target)
  set(probe "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/kernel_probe")
  foreach(candidate arch=x86-64-v3 fma)
    try_run(status compiled "${PROJECT_BINARY_DIR}/CMakeFiles/kernel_probe" "${probe}.c"
      COMPILE_DEFINITIONS -Werror "-DFB_KERNEL_TARGET=\\\"${candidate}\\\""
      CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR}/src")
    if(compiled AND status EQUAL 0)
      set(found ${candidate})
    endif()
    unset(status CACHE)
    unset(compiled CACHE)
    if(found)
      break()
    endif()
  endforeach()
  set(FREEBOUND_KERNEL_TARGET "${found}" CACHE STRING "The target_clones option of the kernels; empty for one copy")
endfunction()

if(NOT FREEBOUND_SANITIZE)
  if(NOT DEFINED FREEBOUND_KERNEL_TARGET AND NOT CMAKE_CROSSCOMPILING)
    freebound_find_kernel_target()
  endif()
  if(FREEBOUND_KERNEL_TARGET)
    message(STATUS "Kernels are compiled for the baseline processor and for ${FREEBOUND_KERNEL_TARGET}")
    target_compile_definitions(freebound_settings INTERFACE FB_KERNEL_TARGET="${FREEBOUND_KERNEL_TARGET}")
  else()
    message(STATUS "Kernels are compiled once, for the processor that CMAKE_C_FLAGS selects")
  endif()
endif()
