/* Estimates the noise of measured points, as distinct from the shape of their curve. */
#ifndef FB_OUTLINE_NOISE_H
#define FB_OUTLINE_NOISE_H

#include "outline/points.h"

/* Sets the points' `noise`, given their `rounding` and the user's tolerance, which may be 0. Noise is scatter that is
   small, irregular, and the same between near points as between further ones. A staircase of pixels counts too, but
   teeth as high as the last digit are exact, and clear `rounding`. */
PetscErrorCode FbPointsFindNoise(FbPoints *points, PetscReal tolerance);

/* A bound on the noise, σ (√(2 ln n) + 1): the expected maximum of n normal errors, and one σ more. */
static inline PetscReal FbNoiseBound(const FbPoints *points)
{
  return points->noise.deviation *
         (PetscSqrtReal(2 * PetscLogReal((PetscReal)PetscMax(points->count, FB_MANY_POINTS))) + 1);
}

/* Noise may have longer tails than a normal one, so a single point may be off by this many times the bound. */
enum { FB_OUTLIER = 2 };

#endif
