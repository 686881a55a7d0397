/* Each block of the approximate Jacobian on the free boundary is a mass matrix with some weight, so ratios of row sums
   eliminate s and leave a Robin problem for u. The equations of s then give s from that u. For the exact Jacobian, u is
   the change at fixed points in space, and the ALE term of the mesh is added last. */
#include "solver/linear/robin.h"

#include "solver/linear/ale.h"
#include "solver/linear/block_solver.h"
#include "solver/linear/poisson.h"

typedef struct {
  const FbJacobian *jacobian;
  FbPoisson         poisson;
  FbBlockSolver     curve;
  PetscReal        *right, *ale;   /* over this rank's box; the approximate Jacobian has no ALE term */
  PetscReal        *to_flux, *top; /* over its unknowns s */
  FbGhosted         s;
} Robin;

/* A Dirichlet unknown does not follow the field, but its own value, which moves with the surface on a seepage face. */
static PetscErrorCode FindALE(Robin *self)
{
  const FbSystem *system = self->jacobian->system;

  PetscFunctionBeginUser;
  PetscCall(FbPagesCalloc(system->layout.u_count, &self->ale));
  PetscCall(FbALEFind(&system->patch, &system->motion, self->ale));
  for (PetscInt k = 0; k < FbGhostedSize(&self->s); k++) self->s.values[k] = 1;
  FbDirichletCombine(&system->dirichlet.u, system->patch.space.own, NULL, 0, self->ale);
  FbDirichletAddRates(&system->dirichlet.u, system->patch.space.own, &self->s, 1, self->ale);
  PetscCall(PetscArrayzero(self->s.values, FbGhostedSize(&self->s))); /* its padding must be zero */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(FbJacobian *jacobian, PetscReal shift, PetscReal accuracy, void **created,
                             PetscInt *shift_count)
{
  const FbSystem *system = jacobian->system;
  const FbLayout *layout = &system->layout;

  const FbBand *shape = &jacobian->boundary.blocks[FB_SURFACE_CURVE][FB_SURFACE_SHAPE],
               *flux  = jacobian->boundary.blocks[FB_SURFACE_FLUX];
  Robin *self;
  FbBand band;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created       = self;
  self->jacobian = jacobian;
  PetscCall(FbPagesCalloc(layout->u_count, &self->right));
  PetscCall(PetscMalloc2(layout->s_count, &self->to_flux, layout->s_count, &self->top));
  PetscCall(FbGhostedDuplicate(&system->motion.s, &self->s));
  PetscCall(FbPoissonCreate(jacobian, (FbTop){FB_TOP_ROBIN, shift}, accuracy, &self->poisson));
  *shift_count = FbPoissonShiftCount(self->poisson);
  for (PetscInt row = 0; row < layout->s_count; row++) {
    const PetscReal sum = FbBandRowSum(shape, row), shifted = shift * FbBandRowSum(&flux[FB_SURFACE_TRACE], row);

    self->to_flux[row] = sum != 0 ? (FbBandRowSum(&flux[FB_SURFACE_SHAPE], row) - shifted) / sum : 0;
  }
  PetscCall(FbBandCombine(shape, 0, NULL, shape->half_width, &band));
  PetscCall(FbBlockSolverCreate(system, FB_CUT_PINNED, PETSC_FALSE, band, &self->curve));
  if (jacobian->kind == FB_JACOBIAN_EXACT) PetscCall(FindALE(self));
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
  PetscCall(PetscFree2(self->to_flux, self->top));
  PetscCall(PetscFree(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *context, const PetscReal r[], PetscReal z[])
{
  Robin          *self   = context;
  const FbSystem *system = self->jacobian->system;
  const FbSpace  *space  = &system->patch.space;
  const FbLayout *layout = &system->layout;
  PetscReal      *s      = FbLayoutS(layout, z);

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(self->right, r, layout->u_count));
  for (PetscInt k = layout->u_count; k < FbLayoutLocalSize(layout); k++) z[k] = r[k];
  for (PetscInt k = 0; k < layout->s_count; k++) self->right[FbLayoutTop(layout, k)] -= self->to_flux[k] * s[k];
  PetscCall(FbPoissonApply(self->poisson, PETSC_FALSE, self->right, z));
  for (PetscInt k = 0; k < layout->s_count; k++) self->top[k] = z[FbLayoutTop(layout, k)];
  PetscCall(FbBlockApply(space, &self->jacobian->boundary.blocks[FB_SURFACE_CURVE][FB_SURFACE_TOP], PETSC_FALSE, -1,
                         &self->s, self->top, s));
  PetscCall(FbBlockSolve(self->curve, s));
  FbSystemCombineDirichlet(system, r, 0, z);
  if (self->jacobian->kind != FB_JACOBIAN_EXACT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbGhostedFill(&self->s, s));
  FbDirichletClear(&system->dirichlet.s, &self->s);
  FbExtend(space->own, self->ale, space->own.count[FB_ACROSS], &self->s, z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The transposes of those steps, in the reverse order. */
static PetscErrorCode ApplyTranspose(void *context, const PetscReal r[], PetscReal z[])
{
  Robin          *self   = context;
  const FbSystem *system = self->jacobian->system;
  const FbSpace  *space  = &system->patch.space;
  const FbLayout *layout = &system->layout;
  PetscReal      *s      = FbLayoutS(layout, z);

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(self->right, r, layout->u_count));
  for (PetscInt k = layout->u_count; k < FbLayoutLocalSize(layout); k++) z[k] = r[k];
  if (self->jacobian->kind == FB_JACOBIAN_EXACT)
    PetscCall(FbExtendTranspose(space, self->ale, space->own.count[FB_ACROSS], r, s));
  FbDirichletCombine(&system->dirichlet.s, system->patch.surface.space.own, NULL, 0, s);
  PetscCall(FbBlockSolverApply(self->curve, PETSC_TRUE, s));
  PetscCall(PetscArrayzero(self->top, layout->s_count));
  PetscCall(FbBlockApply(space, &self->jacobian->boundary.blocks[FB_SURFACE_CURVE][FB_SURFACE_TOP], PETSC_TRUE, -1,
                         &self->s, s, self->top));
  for (PetscInt k = 0; k < layout->s_count; k++) self->right[FbLayoutTop(layout, k)] += self->top[k];
  PetscCall(FbPoissonApply(self->poisson, PETSC_TRUE, self->right, z));
  FbDirichletCombine(&system->dirichlet.s, system->patch.surface.space.own, FbLayoutS(layout, r), 0, s);
  for (PetscInt k = 0; k < layout->s_count; k++) s[k] -= self->to_flux[k] * z[FbLayoutTop(layout, k)];
  FbDirichletCombine(&system->dirichlet.u, space->own, r, 0, z);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FbElimination FbRobinElimination = {"separable Robin operator", Create, Apply, ApplyTranspose, Destroy};
