/* A slow stream has standing waves, and with them a Robin operator A that is far from definite. It differs from the
   separable one, A₊, by a term D on the free curve, so A⁻¹ r = A₊⁻¹ (r + D (1 + S⁻¹ D) A₊⁻¹ r), where S is what A does
   to values on that curve. This finds the load D (1 + S⁻¹ D) t, with an S that is right near the waves' own length. */
#ifndef FB_SOLVER_LINEAR_MILD_SLOPE_H
#define FB_SOLVER_LINEAR_MILD_SLOPE_H

#include "solver/linear/separable.h"

typedef struct FbMildSlopeData *FbMildSlope;

PetscErrorCode FbMildSlopeCreate(const FbJacobian *jacobian, PetscReal shift, const FbSeparable *separable,
                                 FbMildSlope *mild_slope);
PetscErrorCode FbMildSlopeDestroy(FbMildSlope *mild_slope);

/* Standing waves magnify the error of the separable inverse, so with them it has to be this close. */
static inline PetscReal FbMildSlopeAccuracy(PetscReal accuracy)
{
  return accuracy * accuracy * accuracy;
}

/* Replaces this rank's coefficients of t by its rows of the load, or applies the transpose of that map. */
PetscErrorCode FbMildSlopeLoad(FbMildSlope mild_slope, PetscBool transposed, PetscReal values[]);

#endif
