/* Each block of the approximate Jacobian on the free curve is a mass matrix with some weight, so ratios of row sums
   eliminate s and leave a Robin problem for u. Its solution gives s. For the exact Jacobian that u is the change at
   fixed points in space, and the drift of the mesh is added last. Scalars are left as they are. */
#include "solver/robin.h"

#include "band/line_solver.h"
#include "base/events.h"
#include "solver/drift.h"
#include "solver/separable.h"

struct FbRobinData {
  const FbJacobian *jacobian;
  FbAdi             adi;
  FbLineSolver      curve, resample;
  PetscReal        *right, *drift;         /* over this rank's box */
  PetscReal        *to_flux, *to_s, *line; /* over its unknowns s */
  FbWindow          s;
};

static PetscErrorCode DestroySolvers(FbRobin self)
{
  PetscFunctionBeginUser;
  PetscCall(FbAdiDestroy(&self->adi));
  PetscCall(FbLineSolverDestroy(&self->curve));
  PetscCall(FbLineSolverDestroy(&self->resample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpCurve(FbRobin self, const FbSeparable *separable, PetscReal shift)
{
  const FbJacobian *jacobian = self->jacobian;
  const FbSystem   *system   = jacobian->system;
  const FbSpace    *space    = &system->patch.space;
  const FbBand     *shape    = &jacobian->edge.blocks[FB_EDGE_CURVE][FB_EDGE_SHAPE];
  FbBand            band;

  PetscFunctionBeginUser;
  for (PetscInt row = 0; row < system->layout.s_count; row++) {
    const FbBand   *flux = jacobian->edge.blocks[FB_EDGE_FLUX];
    const PetscReal sum = FbBandRowSum(shape, row), shifted = shift * FbBandRowSum(&flux[FB_EDGE_TRACE], row);

    self->to_flux[row] = sum != 0 ? (FbBandRowSum(&flux[FB_EDGE_SHAPE], row) - shifted) / sum : 0;
    self->to_s[row]    = sum != 0 ? FbBandRowSum(&jacobian->edge.blocks[FB_EDGE_CURVE][FB_EDGE_TOP], row) / sum : 0;
  }
  PetscCall(FbBandCombine(shape, 0, NULL, shape->half_width, &band));
  for (int k = 0; k < system->given.s.count; k++)
    FbBandIsolate(&band, system->given.s.face[k].index - space->own.start[0], 1);
  PetscCall(FbLineSolverCreate(space->line_comm[0], space->axis[0].periodic, &band, NULL, &self->curve));
  PetscCall(FbBandDestroy(&band));
  if (FbSystemIsCollocated(system))
    PetscCall(FbLineSolverCreate(space->line_comm[0], space->axis[0].periodic, &separable->edge_mass,
                                 &separable->sum.M[0], &self->resample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRobinCreate(const FbJacobian *jacobian, FbRobin *created)
{
  const FbSystem *system = jacobian->system;
  const PetscInt  rows   = system->layout.s_count;
  FbRobin         self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created       = self;
  self->jacobian = jacobian;
  PetscCall(PetscCalloc3(rows, &self->to_flux, rows, &self->to_s, rows, &self->line));
  PetscCall(FbWindowDuplicate(&system->motion.s, &self->s));
  PetscCall(PetscMalloc2(system->layout.u_count, &self->right,
                         jacobian->kind == FB_JACOBIAN_EXACT ? system->layout.u_count : 0, &self->drift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRobinDestroy(FbRobin *robin)
{
  FbRobin self = *robin;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DestroySolvers(self));
  PetscCall(PetscFree3(self->to_flux, self->to_s, self->line));
  PetscCall(FbWindowDestroy(&self->s));
  PetscCall(PetscFree2(self->right, self->drift));
  PetscCall(PetscFree(*robin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRobinUpdate(FbRobin self, PetscReal shift, PetscReal accuracy)
{
  const FbSystem *system = self->jacobian->system;
  FbSeparable     separable;

  PetscFunctionBeginUser;
  PetscCall(DestroySolvers(self));
  PetscCall(FbSeparableCreate(self->jacobian, shift, &separable));
  PetscCall(FbAdiCreate(&system->patch.space, &separable.sum, accuracy, &self->adi));
  if (FbSpaceAtSurface(&system->patch.space)) PetscCall(SetUpCurve(self, &separable, shift));
  PetscCall(FbSeparableDestroy(&separable));
  if (self->jacobian->kind == FB_JACOBIAN_EXACT) PetscCall(FbDriftFind(&system->patch, &system->motion, self->drift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbRobinShiftCount(FbRobin self)
{
  return FbAdiShiftCount(self->adi);
}

/* The right-hand side of the Robin problem. Collocation may sample its flux condition at other points than the rest. */
static PetscErrorCode Eliminate(FbRobin self, const FbLayout *layout, const PetscReal r[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(self->right, r, layout->u_count));
  for (PetscInt row = 0; row < layout->s_count; row++)
    self->line[row] = r[FbLayoutTop(layout, row)] - self->to_flux[row] * r[layout->u_count + row];
  if (self->resample) PetscCall(FbLineSolverApply(self->resample, (FbLines){1, 1, 1}, NULL, self->line));
  for (PetscInt row = 0; row < layout->s_count; row++)
    self->right[FbLayoutTop(layout, row)] = self->resample ? -self->line[row] : self->line[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRobinApply(FbRobin self, Vec residual, Vec correction)
{
  const FbSystem  *system = self->jacobian->system;
  const FbLayout  *layout = &system->layout;
  const PetscReal *r;
  PetscReal       *z;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(residual, &r));
  PetscCall(VecGetArrayWrite(correction, &z));
  PetscCall(Eliminate(self, layout, r));
  PetscCall(FbLogBegin(FB_LOG_SEPARABLE));
  PetscCall(FbAdiApply(self->adi, self->right, z));
  PetscCall(FbLogEnd(FB_LOG_SEPARABLE));
  for (PetscInt k = layout->u_count; k < FbLayoutLocalSize(layout); k++) z[k] = r[k];
  if (self->curve) PetscCall(FbLineSolverApply(self->curve, (FbLines){1, 1, 1}, NULL, z + layout->u_count));
  for (PetscInt row = 0; row < layout->s_count; row++)
    z[layout->u_count + row] -= self->to_s[row] * z[FbLayoutTop(layout, row)];
  if (self->jacobian->kind == FB_JACOBIAN_EXACT) {
    PetscCall(FbWindowFill(&self->s, FbLayoutS(layout, z)));
    FbGivenClear(&system->given.s, &self->s);
    FbDriftAdd(system->patch.space.own, self->drift, &self->s, z);
  }
  FbSystemCombineGiven(system, r, 0, z);
  PetscCall(VecRestoreArrayWrite(correction, &z));
  PetscCall(VecRestoreArrayRead(residual, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}
