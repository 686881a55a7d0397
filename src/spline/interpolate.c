#include "spline/interpolate.h"

PetscErrorCode FbInterpolate(MPI_Comm comm, const FbAxis *axis, const FbRule *rule, PetscInt slabs, FbLines lines,
                             PetscReal values[])
{
  const PetscReal value[3] = {1, 0, 0};
  FbLineSolver    solver;
  FbBand          band;

  PetscFunctionBeginUser;
  PetscCall(FbBandCreate(rule->count, axis->degree, &band));
  for (PetscInt k = 0; k < rule->count; k++)
    FbRuleAddToBand(rule, &rule->points[k], value, NULL, rule->first_group, &band);
  PetscCall(FbLineSolverCreate(comm, axis->periodic, &band, NULL, &solver));
  for (PetscInt k = 0; k < slabs; k++)
    PetscCall(FbLineSolverApply(solver, lines, NULL, values ? values + k * rule->count * lines.count : values));
  PetscCall(FbLineSolverDestroy(&solver));
  PetscCall(FbBandDestroy(&band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbInterpolateWhole(const FbAxis *axis, const FbRule *rule, PetscReal values[])
{
  const PetscReal first = values[0]; /* taken out, so that a constant is reproduced exactly */

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < axis->size; k++) values[k] -= first;
  PetscCall(FbInterpolate(PETSC_COMM_SELF, axis, rule, 1, (FbLines){1, 1, 1}, values));
  for (PetscInt k = 0; k < axis->size; k++) values[k] += first;
  PetscFunctionReturn(PETSC_SUCCESS);
}
