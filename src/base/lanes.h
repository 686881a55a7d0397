/* Short vectors of reals, for sums that must stay in registers. Without the GNU extension a vector is one real, and
   the same code still compiles. */
#ifndef FB_BASE_LANES_H
#define FB_BASE_LANES_H

#include "base/compat.h"
#include "base/kernel.h"

#ifdef __GNUC__
typedef PetscReal FbLanes __attribute__((vector_size(4 * sizeof(PetscReal)), aligned(sizeof(PetscReal)), may_alias));
#else
typedef PetscReal FbLanes;
#endif

enum { FB_LANES = sizeof(FbLanes) / sizeof(PetscReal) };

#define FB_LOAD(address)  (*(const FbLanes *)(address))
#define FB_STORE(address) (*(FbLanes *)(address))

/* Runs `kernel(count, ...)` with a constant count where it is small, so that the loops over it unroll. */
#define FB_UNROLLED(kernel, count, ...)                                                                                \
  switch (count) {                                                                                                     \
  case 1: kernel(1, __VA_ARGS__); break;                                                                               \
  case 2: kernel(2, __VA_ARGS__); break;                                                                               \
  case 3: kernel(3, __VA_ARGS__); break;                                                                               \
  case 4: kernel(4, __VA_ARGS__); break;                                                                               \
  case 5: kernel(5, __VA_ARGS__); break;                                                                               \
  case 6: kernel(6, __VA_ARGS__); break;                                                                               \
  case 7: kernel(7, __VA_ARGS__); break;                                                                               \
  case 8: kernel(8, __VA_ARGS__); break;                                                                               \
  default: kernel(count, __VA_ARGS__);                                                                                 \
  }

#endif
