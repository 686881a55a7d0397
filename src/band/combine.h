/* Linear combinations of rows of an array. */
#ifndef FB_BAND_COMBINE_H
#define FB_BAND_COMBINE_H

#include "base/compat.h"

/* sum = Σ_k weights[k] rows[k * stride + ·] over `length` entries; the second adds to the sum. */
void FbCombine(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride, PetscInt length,
               PetscReal sum[]);
void FbAccumulate(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride, PetscInt length,
                  PetscReal sum[]);

#endif
