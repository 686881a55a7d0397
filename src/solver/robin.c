/* Each block of the approximate Jacobian on the free curve is a mass matrix with some weight, so ratios of row sums
   eliminate s and leave a Robin problem for u. Its solution gives s. For the exact Jacobian that u is the change at
   fixed points in space, and the ALE term of the mesh is added last. */
#include "solver/robin.h"

#include "solver/block_solver.h"
#include "solver/ale.h"
#include "solver/poisson.h"

typedef struct {
  const FbJacobian *jacobian;
  FbPoisson         poisson;
  FbBlockSolver     curve;
  PetscReal        *right, *ale;    /* over this rank's box */
  PetscReal        *to_flux, *to_s; /* over its unknowns s */
  FbGhosted         s;
} Robin;

static PetscErrorCode Create(FbJacobian *jacobian, PetscReal shift, PetscReal accuracy, void **created,
                             PetscInt *shift_count)
{
  const FbSystem *system = jacobian->system;
  const FbLayout *layout = &system->layout;

  const FbBand *shape   = &jacobian->boundary.blocks[FB_SURFACE_CURVE][FB_SURFACE_SHAPE],
               *flux    = jacobian->boundary.blocks[FB_SURFACE_FLUX];
  const PetscBool exact = (PetscBool)(jacobian->kind == FB_JACOBIAN_EXACT);
  Robin          *self;
  FbBand          band;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created       = self;
  self->jacobian = jacobian;
  PetscCall(FbPagesCalloc(layout->u_count, &self->right));
  PetscCall(FbPagesCalloc(exact ? layout->u_count : 0, &self->ale));
  PetscCall(PetscMalloc2(layout->s_count, &self->to_flux, layout->s_count, &self->to_s));
  PetscCall(FbGhostedDuplicate(&system->motion.s, &self->s));
  PetscCall(FbPoissonCreate(jacobian, (FbTop){FB_TOP_ROBIN, shift}, accuracy, &self->poisson));
  *shift_count = FbPoissonShiftCount(self->poisson);
  for (PetscInt row = 0; row < layout->s_count; row++) {
    const PetscReal sum = FbBandRowSum(shape, row), shifted = shift * FbBandRowSum(&flux[FB_SURFACE_TRACE], row);

    self->to_flux[row] = sum != 0 ? (FbBandRowSum(&flux[FB_SURFACE_SHAPE], row) - shifted) / sum : 0;
    self->to_s[row] =
        sum != 0 ? FbBandRowSum(&jacobian->boundary.blocks[FB_SURFACE_CURVE][FB_SURFACE_TOP], row) / sum : 0;
  }
  PetscCall(FbBandCombine(shape, 0, NULL, shape->half_width, &band));
  PetscCall(FbBlockSolverCreate(system, FB_CUT_PINNED, PETSC_FALSE, band, &self->curve));
  if (exact) PetscCall(FbALEFind(&system->patch, &system->motion, self->ale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *context)
{
  Robin *self = context;

  PetscFunctionBeginUser;
  PetscCall(FbPoissonDestroy(&self->poisson));
  PetscCall(FbBlockSolverDestroy(&self->curve));
  PetscCall(FbGhostedDestroy(&self->s));
  PetscCall(FbPagesFree(self->right));
  PetscCall(FbPagesFree(self->ale));
  PetscCall(PetscFree2(self->to_flux, self->to_s));
  PetscCall(PetscFree(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *context, const PetscReal r[], PetscReal z[])
{
  Robin          *self   = context;
  const FbSystem *system = self->jacobian->system;
  const FbLayout *layout = &system->layout;
  PetscReal      *s      = FbLayoutS(layout, z);

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(self->right, r, layout->u_count));
  for (PetscInt row = 0; row < layout->s_count; row++)
    self->right[FbLayoutTop(layout, row)] -= self->to_flux[row] * r[layout->u_count + row];
  PetscCall(FbPoissonApply(self->poisson, self->right, z));
  for (PetscInt k = layout->u_count; k < FbLayoutLocalSize(layout); k++) z[k] = r[k];
  PetscCall(FbBlockSolve(self->curve, s));
  for (PetscInt row = 0; row < layout->s_count; row++) s[row] -= self->to_s[row] * z[FbLayoutTop(layout, row)];
  if (self->jacobian->kind == FB_JACOBIAN_EXACT) {
    PetscCall(FbGhostedFill(&self->s, s));
    FbDirichletClear(&system->dirichlet.s, &self->s);
    FbALEAdd(system->patch.space.own, self->ale, &self->s, z);
  }
  FbSystemCombineDirichlet(system, r, 0, z);
  FbDirichletAddRates(&system->dirichlet.u, system->patch.space.own, &self->s, 1, z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FbElimination FbRobinElimination = {"separable Robin operator", Create, Apply, Destroy};
