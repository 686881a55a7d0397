/* What every unit test needs: checks, seeded random numbers and a main function. */
#ifndef FB_TESTS_CHECK_H
#define FB_TESTS_CHECK_H

#include "base/compat.h"

#include <math.h>
#include <stdint.h>

#define CHECK(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "failed: %s", #condition)

#define CHECK_CLOSE(actual, expected, tolerance)                                                                       \
  PetscCheck(fabs((actual) - (expected)) <= (tolerance), PETSC_COMM_SELF, PETSC_ERR_PLIB,                              \
             "%s is %.17g, not %.17g to within %g", #actual, (double)(actual), (double)(expected),                     \
             (double)(tolerance))

/* Uniform in [0, 1), by SplitMix64. */
static inline double Random(uint64_t *seed)
{
  uint64_t z = (*seed += 0x9e3779b97f4a7c15u);

  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
  return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

/* TEST_MAIN(First, Second) runs those functions, each a PetscErrorCode f(void). */
#define TEST_MAIN(...)                                                                                                 \
  int main(int argc, char **argv)                                                                                      \
  {                                                                                                                    \
    PetscErrorCode (*const tests[])(void) = {__VA_ARGS__};                                                             \
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));                                                              \
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) PetscCall(tests[i]());                                   \
    PetscCall(PetscFinalize());                                                                                        \
    return 0;                                                                                                          \
  }

#endif
