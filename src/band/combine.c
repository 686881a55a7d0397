#include "band/combine.h"

#include "base/lanes.h"

FB_INLINE void CombineCount(PetscInt count, const PetscReal *restrict weights, const PetscReal *restrict rows,
                            PetscInt stride, PetscInt length, PetscBool add, PetscReal *restrict sum)
{
  PetscInt j = 0;

  for (; j + FB_LANES <= length; j += FB_LANES) {
    FbLanes total = add ? FB_LOAD(sum + j) : (FbLanes){0};

    for (PetscInt k = 0; k < count; k++) total += weights[k] * FB_LOAD(rows + k * stride + j);
    FB_STORE(sum + j) = total;
  }
  for (; j < length; j++) {
    PetscReal total = add ? sum[j] : 0;

    for (PetscInt k = 0; k < count; k++) total += weights[k] * rows[k * stride + j];
    sum[j] = total;
  }
}

FB_KERNEL static void Combine(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride,
                              PetscInt length, PetscReal sum[]){
    FB_UNROLLED(CombineCount, count, weights, rows, stride, length, PETSC_FALSE, sum)}

FB_KERNEL static void Accumulate(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride,
                                 PetscInt length, PetscReal sum[])
{
  FB_UNROLLED(CombineCount, count, weights, rows, stride, length, PETSC_TRUE, sum)
}

void FbCombine(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride, PetscInt length,
               PetscReal sum[])
{
  Combine(count, weights, rows, stride, length, sum);
}

void FbAccumulate(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride, PetscInt length,
                  PetscReal sum[])
{
  Accumulate(count, weights, rows, stride, length, sum);
}
