/* With the columns B, the rows C and the corner D, the scalars are t = (D - C M⁻¹B)⁻¹ (r - C M⁻¹r), and the rest is
   M⁻¹r - M⁻¹B t. An elimination passes on the scalars' own entries, so M⁻¹B holds D too. */
#include "solver/linear/border.h"

#include "band/pivoted.h"

/* The scalars and their equations have sizes near one. A complement whose inverse is far larger comes from a mode that
   M lacks, such as a low wave, and would swamp the preconditioned residual. */
static const PetscReal most_gain = 100;

struct FbBorderData {
  const FbJacobian *jacobian;
  PetscInt          count;
  Vec              *responses; /* M⁻¹B, with -1 for its own scalar and 0 for the others */
  PetscReal        *inverse;   /* of the Schur complement, by rows */
  PetscReal        *misfits, *weights;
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

/* The largest entry of the inverse. */
static PetscReal Invert(FbBorder self, FbPivoted *complement)
{
  PetscReal gain = 0;

  if (!FbPivotedFactor(complement)) return INFINITY;
  for (PetscInt k = 0; k < self->count; k++) self->inverse[k * self->count + k] = 1;
  FbPivotedSolve(complement, self->count, self->inverse);
  for (PetscInt k = 0; k < self->count * self->count; k++)
    gain = isfinite(self->inverse[k]) ? PetscMax(gain, PetscAbsReal(self->inverse[k])) : INFINITY;
  return gain;
}

/* weights = inverse misfits, or the same with the transpose. */
static void Weigh(FbBorder self, PetscBool transposed)
{
  const PetscInt n = self->count;

  for (PetscInt k = 0; k < n; k++) {
    self->weights[k] = 0;
    for (PetscInt l = 0; l < n; l++)
      self->weights[k] += self->inverse[transposed ? l * n + k : k * n + l] * self->misfits[l];
  }
}

PetscErrorCode FbBorderCreate(const FbJacobian *jacobian, const FbElimination *elimination, void *eliminator,
                              FbBorder *created)
{
  const PetscInt count = jacobian->system->scalars.count;
  FbPivoted      complement;
  FbBorder       self;

  PetscFunctionBeginUser;
  *created = NULL;
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&self));
  *created = self;
  *self    = (struct FbBorderData){.jacobian = jacobian, .count = count};
  PetscCall(PetscCalloc4(count, &self->responses, count * count, &self->inverse, count, &self->misfits, count,
                         &self->weights));
  PetscCall(FbPivotedCreate(count, count - 1, &complement));
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(VecDuplicate(jacobian->columns[k], &self->responses[k]));
    PetscCall(FbEliminate(elimination, eliminator, jacobian->columns[k], self->responses[k]));
    PetscCall(TakeMisfits(self, self->responses[k], k));
    for (PetscInt l = 0; l < count; l++) *FbPivotedAt(&complement, l, k) = -self->misfits[l];
  }
  const PetscReal gain = Invert(self, &complement);

  PetscCall(FbPivotedDestroy(&complement));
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
  PetscCall(PetscFree4(self->responses, self->inverse, self->misfits, self->weights));
  PetscCall(PetscFree(*border));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBorderCorrect(FbBorder self, Vec correction)
{
  PetscFunctionBeginUser;
  PetscCall(TakeMisfits(self, correction, -1));
  Weigh(self, PETSC_FALSE); /* which gives -t */
  PetscCall(VecMAXPY(correction, self->count, self->weights, self->responses));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBorderCorrectTranspose(FbBorder self, Vec residual)
{
  const FbLayout *layout = &self->jacobian->system->layout;
  const PetscInt  first  = FbLayoutFirstScalar(layout);
  PetscReal      *local;

  PetscFunctionBeginUser;
  PetscCall(VecMDot(residual, self->count, self->responses, self->misfits));
  Weigh(self, PETSC_TRUE);
  PetscCall(VecGetArray(residual, &local));
  for (PetscInt k = 0; k < self->count; k++) {
    for (PetscInt i = 0; i < first; i++)
      local[i] -= layout->scalar_weight * self->weights[k] * self->jacobian->gradients[k * first + i];
    if (layout->scalar_count) local[first + k] = self->weights[k];
  }
  PetscCall(VecRestoreArray(residual, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}
