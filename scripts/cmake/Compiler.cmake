# The target freebound_settings: how the project's own code is compiled. Nothing here ties a build to the processor it
# was made on, or gives up NaN and infinity.

include(CheckCCompilerFlag)
include(CheckCSourceRuns)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(freebound_settings INTERFACE)
target_compile_definitions(freebound_settings INTERFACE _POSIX_C_SOURCE=200809L)

# With the last, gcc leaves the copies of large structures to the C library; its own string instructions start slowly.
foreach(flag -Wall -Wextra -Wshadow -fopenmp-simd -fno-math-errno -ffp-contract=fast -fno-semantic-interposition
    -mstringop-strategy=libcall)
  string(MAKE_C_IDENTIFIER "FB_HAVE${flag}" supported)
  check_c_compiler_flag("-fPIC ${flag}" ${supported})
  if(${supported})
    target_compile_options(freebound_settings INTERFACE ${flag})
  endif()
endforeach()

if(CMAKE_C_COMPILER_ID MATCHES Clang)
  target_compile_options(freebound_settings INTERFACE -Wno-pass-failed) # FB_SIMD permits, and does not demand.
endif()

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
  target_compile_options(freebound_settings INTERFACE ${sanitizers} -fno-omit-frame-pointer -g1)
  target_link_options(freebound_settings INTERFACE ${sanitizers})
endif()

# The instruction set of the kernels' second copy (src/base/kernel.h). Both candidates are chosen by the processor's
# features; a model's name, such as arch=haswell, would match that model alone. The probe sees which copy runs from the
# rounding error that only a fused multiply-add keeps.
function(freebound_find_kernel_target)
  set(candidates fma)
  if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    list(PREPEND candidates arch=x86-64-v3)
  endif()
  set(CMAKE_REQUIRED_FLAGS "-O2 -ffp-contract=fast -Werror")
  foreach(candidate IN LISTS candidates)
    string(MAKE_C_IDENTIFIER "FB_HAVE_CLONES_${candidate}" dispatches)
    check_c_source_runs("
      __attribute__((target_clones(\"${candidate}\", \"default\"))) static int Fuses(double a)
      {
        return a * a - 1 != 0x1p-29;
      }
      int main(void)
      {
        volatile double a = 1 + 0x1p-30;
        return !Fuses(a) && __builtin_cpu_supports(\"avx2\") && __builtin_cpu_supports(\"fma\");
      }" ${dispatches})
    if(${dispatches})
      set(found ${candidate})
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
    if(CMAKE_C_COMPILER_ID MATCHES Clang)
      # Clang 14 gives a static kernel a global resolver, so two files could not use the same name for one.
      target_compile_options(freebound_settings INTERFACE -funique-internal-linkage-names)
    endif()
  else()
    message(STATUS "Kernels are compiled once, for the processor that CMAKE_C_FLAGS selects")
  endif()
endif()
