#include "analysis/distance.h"

static PetscErrorCode Reduce(const FbPatch *patch, FbRule *rule, PetscReal *norm)
{
  PetscFunctionBeginUser;
  PetscCall(FbRuleDestroy(rule));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, norm, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  *norm = PetscSqrtReal(*norm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDisplacement(const FbPatch *patch, const FbSurface *earlier, PetscReal *norm)
{
  const FbProblem *problem = patch->problem;
  FbRule           rule;

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(FbPatchCreateCurveRule(patch, &rule));
  for (const FbRulePoint *point = rule.points; point < rule.points + rule.count; point++) {
    PetscReal now[2][3], before[2][3];

    for (int c = 0; c < 2; c++) {
      FbSurfaceEvaluate(&patch->surface, c, point, now[c]);
      FbSurfaceEvaluate(earlier, c, point, before[c]);
    }
    const PetscReal radius   = FbSurfaceIsPolar(earlier, problem) ? now[FB_HEIGHT][0] : 1;
    const FbVec2    movement = {radius * (now[FB_ABSCISSA][0] - before[FB_ABSCISSA][0]),
                                now[FB_HEIGHT][0] - before[FB_HEIGHT][0]};

    *norm += point->weight * problem->span * FbDot(movement, movement);
  }
  PetscCall(Reduce(patch, &rule, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDistance(const FbPatch *patch, const FbCurve *other, PetscReal *norm)
{
  const PetscReal span   = patch->problem->span;
  const PetscBool placed = (PetscBool)(patch->surface.placed || other->surface.placed);
  FbRule          rule;

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(FbPatchCreateCurveRule(patch, &rule));
  for (const FbRulePoint *point = rule.points; point < rule.points + rule.count; point++) {
    PetscReal       at[2][3];
    const FbVec2    here = FbSurfaceJet(&patch->surface, patch->problem, point, at).value;
    const PetscReal gap  = placed ? FbCurveGap(other, patch->problem, here, point->position)
                                  : at[FB_HEIGHT][0] - FbCurveHeightAt(other, span, at[FB_ABSCISSA][0], point->position);

    *norm += point->weight * (placed ? span : PetscAbsReal(at[FB_ABSCISSA][1])) * PetscSqr(gap);
  }
  PetscCall(Reduce(patch, &rule, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two samples to each of the finer curve's elements catch most of its error's peaks, which are at the breakpoints and
   half way between. */
PetscErrorCode FbLargestGap(MPI_Comm comm, const FbProblem *problem, const FbCurve *finer, const FbCurve *other,
                            FbGap *largest)
{
  enum { PER_ELEMENT = 2, LEAST = 256 };
  const FbAxis  *axis        = FbCurveAxis(finer);
  const PetscInt per_element = PetscMax(LEAST / axis->elements, PER_ELEMENT), count = per_element * axis->elements + 1;
  PetscMPIInt    rank, ranks;
  struct {
    double size;
    int    rank;
  } worst;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  *largest = (FbGap){0};
  for (PetscInt k = FbShareStart(count, ranks, rank); k < FbShareStart(count, ranks, rank + 1); k++) {
    const PetscReal position =
        FbAxisPosition(axis, (FbSite){k / per_element, (PetscReal)(k % per_element) / (PetscReal)per_element});
    const FbVec2    point = FbCurveJet(finer, problem, position).value;
    const PetscReal size  = FbCurveGap(other, problem, point, position);

    if (size > largest->size) *largest = (FbGap){size, point};
  }
  worst.size = largest->size;
  worst.rank = rank;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm));
  PetscCallMPI(MPI_Bcast(largest, 3, MPIU_REAL, worst.rank, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
