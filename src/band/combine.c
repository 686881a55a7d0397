#include "band/combine.h"

#include "base/lanes.h"

/* Several vectors at once, so that their sums do not wait for one another. */
FB_INLINE void CombineVectors(int vectors, PetscInt count, const PetscReal weights[restrict],
                              const PetscReal rows[restrict], PetscInt stride, PetscBool add, PetscReal sum[restrict])
{
  FbLanes totals[8];

  for (int v = 0; v < vectors; v++) totals[v] = add ? FB_LOAD(sum + v * FB_LANES) : (FbLanes){0};
  for (PetscInt k = 0; k < count; k++, rows += stride)
    for (int v = 0; v < vectors; v++) totals[v] += weights[k] * FB_LOAD(rows + v * FB_LANES);
  for (int v = 0; v < vectors; v++) FB_STORE(sum + v * FB_LANES) = totals[v];
}

FB_KERNEL static void Combine(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride,
                              PetscInt length, PetscBool add, PetscReal sum[])
{
  PetscInt j = 0;

  for (; j + 8 * FB_LANES <= length; j += 8 * FB_LANES)
    CombineVectors(8, count, weights, rows + j, stride, add, sum + j);
  for (; j + 4 * FB_LANES <= length; j += 4 * FB_LANES)
    CombineVectors(4, count, weights, rows + j, stride, add, sum + j);
  for (; j + FB_LANES <= length; j += FB_LANES) CombineVectors(1, count, weights, rows + j, stride, add, sum + j);
  for (; j < length; j++) {
    PetscReal total = add ? sum[j] : 0;

    for (PetscInt k = 0; k < count; k++) total += weights[k] * rows[k * stride + j];
    sum[j] = total;
  }
}

void FbCombine(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride, PetscInt length,
               PetscReal sum[])
{
  Combine(count, weights, rows, stride, length, PETSC_FALSE, sum);
}

void FbAccumulate(PetscInt count, const PetscReal weights[], const PetscReal rows[], PetscInt stride, PetscInt length,
                  PetscReal sum[])
{
  Combine(count, weights, rows, stride, length, PETSC_TRUE, sum);
}
