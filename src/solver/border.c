/* With the columns B, the rows C and the corner D, the scalars are t = (D - C M⁻¹B)⁻¹ (r - C M⁻¹r), and the rest is
   M⁻¹r - M⁻¹B t. An elimination passes on the scalars' own entries, so M⁻¹B holds D too. */
#include "solver/border.h"

#include "band/pivoted.h"

/* The scalars and their equations have sizes near one. A complement whose inverse is far larger comes from a mode that
   M lacks, such as a low wave, and would swamp the preconditioned residual. */
static const PetscReal most_gain = 100;

struct FbBorderData {
  const FbJacobian *jacobian;
  PetscInt          count;
  Vec              *responses; /* M⁻¹B, with -1 for its own scalar and 0 for the others */
  FbPivoted         complement;
  PetscReal        *misfits;
};

/* Moves a vector's scalars, less C times the rest, into every rank's `misfits`. Entry `own` becomes -1. */
static PetscErrorCode TakeMisfits(FbBorder self, Vec vector, PetscInt own)
{
  const FbSystem *system = self->jacobian->system;
  const FbLayout *layout = &system->layout;
  const PetscInt  first  = FbLayoutFirstScalar(layout);
  PetscReal      *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(vector, &local));
  for (PetscInt k = 0; k < self->count; k++) {
    self->misfits[k] =
        -layout->scalar_weight * FbScalarShare(&system->scalars, layout, k, self->jacobian->gradients, local);
    if (!layout->scalar_count) continue;
    self->misfits[k] += local[first + k];
    local[first + k] = k == own ? -1 : 0;
  }
  PetscCall(VecRestoreArray(vector, &local));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, self->misfits, (PetscMPIInt)self->count, MPIU_REAL, MPI_SUM, layout->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest entry of the complement's inverse. */
static PetscReal Gain(FbBorder self)
{
  PetscReal gain = 0;

  for (PetscInt k = 0; k < self->count; k++) {
    for (PetscInt l = 0; l < self->count; l++) self->misfits[l] = l == k;
    FbPivotedSolve(&self->complement, 1, self->misfits);
    for (PetscInt l = 0; l < self->count; l++)
      gain = isfinite(self->misfits[l]) ? PetscMax(gain, PetscAbsReal(self->misfits[l])) : INFINITY;
  }
  return gain;
}

PetscErrorCode FbBorderCreate(const FbJacobian *jacobian, const FbElimination *elimination, void *eliminator,
                              FbBorder *created)
{
  const PetscInt count = jacobian->system->scalars.count;

  FbBorder self;

  PetscFunctionBeginUser;
  *created = NULL;
  if (!count || jacobian->system->scalars.first_unknown) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&self));
  *created = self;
  *self    = (struct FbBorderData){.jacobian = jacobian, .count = count};
  PetscCall(PetscCalloc2(count, &self->responses, count, &self->misfits));
  PetscCall(FbPivotedCreate(count, count - 1, &self->complement));
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(VecDuplicate(jacobian->columns[k], &self->responses[k]));
    PetscCall(FbEliminate(elimination, eliminator, jacobian->columns[k], self->responses[k]));
    PetscCall(TakeMisfits(self, self->responses[k], k));
    for (PetscInt l = 0; l < count; l++) *FbPivotedAt(&self->complement, l, k) = -self->misfits[l];
  }
  const PetscReal gain = FbPivotedFactor(&self->complement) ? Gain(self) : INFINITY;

  PetscCall(FbInfo("The scalars have a gain of %g, and are %s\n", (double)gain,
                   gain < most_gain ? "eliminated" : "left to GMRES"));
  if (gain >= most_gain) PetscCall(FbBorderDestroy(created));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBorderDestroy(FbBorder *border)
{
  FbBorder self = *border;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < self->count; k++) PetscCall(VecDestroy(&self->responses[k]));
  PetscCall(PetscFree2(self->responses, self->misfits));
  PetscCall(FbPivotedDestroy(&self->complement));
  PetscCall(PetscFree(*border));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBorderCorrect(FbBorder self, Vec correction)
{
  PetscFunctionBeginUser;
  PetscCall(TakeMisfits(self, correction, -1));
  FbPivotedSolve(&self->complement, 1, self->misfits); /* which gives -t */
  PetscCall(VecMAXPY(correction, self->count, self->misfits, self->responses));
  PetscFunctionReturn(PETSC_SUCCESS);
}
