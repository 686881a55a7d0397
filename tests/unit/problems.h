/* Problems in which every term is present, for tests of the schemes. */
#ifndef FB_TESTS_PROBLEMS_H
#define FB_TESTS_PROBLEMS_H

#include "check.h"

#include "scheme/system.h"

enum { DIRICHLET, PERIODIC, NEUMANN, OUTSIDE, INSIDE, SHAPES };

/* They have the parameters a and b. */
static inline FbProblemSpec GeneralSpec(int shape)
{
  FbProblemSpec spec = {.domain          = shape < OUTSIDE ? FB_DOMAIN_STRIP : FB_DOMAIN_ANNULUS,
                        .sides           = shape < OUTSIDE ? (FbSides)shape : FB_SIDES_PERIODIC,
                        .length          = "2*pi",
                        .knots           = {"t + 0.05*sin(2*pi*t)", "t*(3 - t)"},
                        .parameter_count = 2,
                        .parameters      = {{"a", 0.3}, {"b", 1.5}}};

  spec.data[FB_SOURCE].formula        = "a*sin(u + y)*cos(x) + y^2";
  spec.data[FB_FLUX].formula          = shape == OUTSIDE ? "-b - 0.2*sin(x + y)" : "b + 0.2*sin(x + y)";
  spec.data[FB_FREE_VALUE].formula    = "0.1*y^2 + a*sin(x)*cos(y)";
  spec.data[FB_FIXED_VALUE].formula   = "0.1*y^2 + 0.2*a*sin(x)";
  spec.data[FB_FIXED_CURVE].formula   = shape < OUTSIDE ? "0.5*a*cos(x)" : "1.5 + 0.2*a*cos(2*theta)";
  spec.data[FB_INITIAL_CURVE].formula = shape < OUTSIDE    ? "1.3 + 0.2*sin(x + 1)"
                                        : shape == OUTSIDE ? "2.5 + 0.1*sin(theta)"
                                                           : "0.7 + 0.05*sin(theta)";
  return spec;
}

/* Entries in [-size, size]. */
static inline PetscErrorCode RandomVector(uint64_t *seed, PetscReal size, Vec vector)
{
  PetscInt   first, end;
  PetscReal *entries;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(vector, &first, &end));
  PetscCall(VecGetArrayWrite(vector, &entries));
  for (PetscInt k = first; k < end; k++)
    entries[k - first] = size * (2 * Random(&(uint64_t){*seed * 1000003 + (uint64_t)k}) - 1);
  PetscCall(VecRestoreArrayWrite(vector, &entries));
  ++*seed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* |actual - expected| / |expected|; it overwrites `actual`. */
static inline PetscErrorCode RelativeDifference(Vec actual, Vec expected, PetscReal *difference)
{
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(expected, NORM_2, &size));
  PetscCall(VecAXPY(actual, -1, expected));
  PetscCall(VecNorm(actual, NORM_2, difference));
  *difference /= size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
