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
  PetscReal        *right, *drift; /* over this rank's box */
  PetscReal        *to_flux, *to_s, *line, *tail;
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
  for (PetscInt row = 0; row < system->curve_count; row++) {
    const FbBand   *flux = jacobian->edge.blocks[FB_EDGE_FLUX];
    const PetscReal sum = FbBandRowSum(shape, row), shifted = shift * FbBandRowSum(&flux[FB_EDGE_TRACE], row);

    self->to_flux[row] = sum != 0 ? (FbBandRowSum(&flux[FB_EDGE_SHAPE], row) - shifted) / sum : 0;
    self->to_s[row]    = sum != 0 ? FbBandRowSum(&jacobian->edge.blocks[FB_EDGE_CURVE][FB_EDGE_TOP], row) / sum : 0;
  }
  PetscCall(FbBandCombine(shape, 0, NULL, shape->half_width, &band));
  for (PetscInt k = 0; k < system->dirichlet.curve.count; k++)
    FbBandIsolate(&band, system->dirichlet.curve.at[k] - space->own.start[0], 1);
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
  const PetscInt  rows   = system->curve_count;
  FbRobin         self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created       = self;
  self->jacobian = jacobian;
  PetscCall(PetscCalloc4(rows, &self->to_flux, rows, &self->to_s, rows, &self->line, system->tail_size, &self->tail));
  PetscCall(PetscMalloc2(system->u_count, &self->right, jacobian->kind == FB_JACOBIAN_EXACT ? system->u_count : 0,
                         &self->drift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRobinDestroy(FbRobin *robin)
{
  FbRobin self = *robin;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DestroySolvers(self));
  PetscCall(PetscFree4(self->to_flux, self->to_s, self->line, self->tail));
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
  if (FbSpaceAtFreeCurve(&system->patch.space)) PetscCall(SetUpCurve(self, &separable, shift));
  PetscCall(FbSeparableDestroy(&separable));
  if (self->jacobian->kind == FB_JACOBIAN_EXACT) PetscCall(FbDriftFind(system, self->drift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbRobinShiftCount(FbRobin self)
{
  return FbAdiShiftCount(self->adi);
}

/* The right-hand side of the Robin problem. Collocation may sample its flux condition at other points than the rest. */
static PetscErrorCode Eliminate(FbRobin self, const FbSystem *system, const PetscReal r[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(self->right, r, system->u_count));
  for (PetscInt row = 0; row < system->curve_count; row++)
    self->line[row] = r[FbSystemTopEntry(system, row)] - self->to_flux[row] * r[system->u_count + row];
  if (self->resample) PetscCall(FbLineSolverApply(self->resample, (FbLines){1, 1, 1}, NULL, self->line));
  for (PetscInt row = 0; row < system->curve_count; row++)
    self->right[FbSystemTopEntry(system, row)] = self->resample ? -self->line[row] : self->line[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRobinApply(FbRobin self, Vec residual, Vec correction)
{
  const FbSystem  *system = self->jacobian->system;
  const PetscReal *r;
  PetscReal       *z;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(residual, &r));
  PetscCall(VecGetArrayWrite(correction, &z));
  PetscCall(Eliminate(self, system, r));
  PetscCall(FbLogBegin(FB_LOG_SEPARABLE));
  PetscCall(FbAdiApply(self->adi, self->right, z));
  PetscCall(FbLogEnd(FB_LOG_SEPARABLE));
  for (PetscInt k = system->u_count; k < FbSystemLocalSize(system); k++) z[k] = r[k];
  if (self->curve) PetscCall(FbLineSolverApply(self->curve, (FbLines){1, 1, 1}, NULL, z + system->u_count));
  for (PetscInt row = 0; row < system->curve_count; row++)
    z[system->u_count + row] -= self->to_s[row] * z[FbSystemTopEntry(system, row)];
  if (self->jacobian->kind == FB_JACOBIAN_EXACT) {
    PetscCall(FbSystemGatherTail(system, z, self->tail));
    FbGivenSet(&system->dirichlet.curve, NULL, self->tail);
    FbDriftAdd(system, self->drift, self->tail, z);
  }
  FbGivenCopy(&system->dirichlet.rows, r, z);
  PetscCall(VecRestoreArrayWrite(correction, &z));
  PetscCall(VecRestoreArrayRead(residual, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}
