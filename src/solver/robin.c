/* Each block of the approximate Jacobian on the free curve is a mass matrix with some weight, so ratios of row sums
   eliminate s and leave a Robin problem for u. Its solution gives s. For the exact Jacobian that u is the change at
   fixed points in space, and the drift of the mesh is added last. Scalars are left as they are. */
#include "solver/preconditioner.h"

#include "band/line_solver.h"
#include "base/events.h"
#include "solver/drift.h"
#include "solver/separable.h"

static const char name[] = "freebound";

/* Closer solves gain nothing against the mixed terms that the separable operator lacks. */
static const PetscReal adi_accuracy = 0.1;

typedef struct {
  FbJacobian *const *jacobian;
  const PetscReal   *shift;
  FbAdi              adi;
  FbLineSolver       curve, resample;
  PetscReal         *right, *drift; /* over this rank's box */
  PetscReal         *to_flux, *to_s, *line, *zeros, *tail;
} Preconditioner;

static PetscErrorCode DestroySolvers(Preconditioner *self)
{
  PetscFunctionBeginUser;
  PetscCall(FbAdiDestroy(&self->adi));
  PetscCall(FbLineSolverDestroy(&self->curve));
  PetscCall(FbLineSolverDestroy(&self->resample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpCurve(Preconditioner *self, const FbSeparable *separable)
{
  const FbJacobian *jacobian = *self->jacobian;
  const FbSystem   *system   = jacobian->system;
  const FbSpace    *space    = &system->patch.space;
  const FbBand     *shape    = &jacobian->edge.blocks[FB_EDGE_CURVE][FB_EDGE_SHAPE];
  FbBand            band;

  PetscFunctionBeginUser;
  for (PetscInt row = 0; row < system->curve_count; row++) {
    const FbBand   *flux    = jacobian->edge.blocks[FB_EDGE_FLUX];
    const PetscReal sum     = FbBandRowSum(shape, row),
                    shifted = self->shift ? *self->shift * FbBandRowSum(&flux[FB_EDGE_TRACE], row) : 0;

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

static PetscErrorCode SetUp(PC pc)
{
  Preconditioner *self;
  FbSeparable     separable;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &self));
  const FbJacobian *jacobian = *self->jacobian;
  const FbSystem   *system   = jacobian->system;
  const PetscInt    rows     = system->curve_count;

  if (!self->tail) {
    PetscCall(PetscCalloc5(rows, &self->to_flux, rows, &self->to_s, rows, &self->line, rows, &self->zeros,
                           system->tail_size, &self->tail));
    PetscCall(PetscMalloc2(system->u_count, &self->right, jacobian->kind == FB_JACOBIAN_EXACT ? system->u_count : 0,
                           &self->drift));
  }
  PetscCall(DestroySolvers(self));
  PetscCall(FbSeparableCreate(jacobian, self->shift ? *self->shift : 0, &separable));
  PetscCall(FbAdiCreate(&system->patch.space, &separable.sum, adi_accuracy, &self->adi));
  if (FbSpaceAtFreeCurve(&system->patch.space)) PetscCall(SetUpCurve(self, &separable));
  PetscCall(FbSeparableDestroy(&separable));
  if (jacobian->kind == FB_JACOBIAN_EXACT) PetscCall(FbDriftFind(system, self->drift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The right-hand side of the Robin problem. Collocation may sample its flux condition at other points than the rest. */
static PetscErrorCode Eliminate(Preconditioner *self, const FbSystem *system, const PetscReal r[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(self->right, r, system->u_count));
  for (PetscInt row = 0; row < system->curve_count; row++)
    self->line[row] = r[FbSystemTopEntry(system, row)] - self->to_flux[row] * r[system->u_count + row];
  if (self->resample) PetscCall(FbLineSolverApply(self->resample, (FbLines){1, 1, 1}, self->zeros, self->line));
  for (PetscInt row = 0; row < system->curve_count; row++)
    self->right[FbSystemTopEntry(system, row)] = self->resample ? -self->line[row] : self->line[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec residual, Vec correction)
{
  Preconditioner  *self;
  const PetscReal *r;
  PetscReal       *z;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &self));
  const FbSystem *system = (*self->jacobian)->system;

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
  if ((*self->jacobian)->kind == FB_JACOBIAN_EXACT) {
    PetscCall(FbSystemGatherTail(system, z, self->tail));
    FbGivenSet(&system->dirichlet.curve, NULL, self->tail);
    FbDriftAdd(system, self->drift, self->tail, z);
  }
  FbGivenCopy(&system->dirichlet.rows, r, z);
  PetscCall(VecRestoreArrayWrite(correction, &z));
  PetscCall(VecRestoreArrayRead(residual, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  Preconditioner *self;
  PetscBool       ascii;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &self));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii && self->adi)
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "separable Robin operator, inverted by ADI with %" PetscInt_FMT " shifts\n",
                                     FbAdiShiftCount(self->adi)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  Preconditioner *self;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &self));
  PetscCall(DestroySolvers(self));
  PetscCall(PetscFree5(self->to_flux, self->to_s, self->line, self->zeros, self->tail));
  PetscCall(PetscFree2(self->right, self->drift));
  PetscCall(PetscFree(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPreconditionerInstall(PC pc, FbJacobian *const *jacobian, const PetscReal *shift)
{
  Preconditioner *self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  self->jacobian = jacobian;
  self->shift    = shift;
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, name));
  PetscCall(PCShellSetContext(pc, self));
  PetscCall(PCShellSetSetUp(pc, SetUp));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(PCShellSetView(pc, View));
  PetscCall(PCShellSetDestroy(pc, Destroy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPreconditionerIsInstalled(PC pc, PetscBool *installed)
{
  const char *its_name = NULL;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSHELL, installed));
  if (*installed) PetscCall(PCShellGetName(pc, &its_name));
  PetscCall(PetscStrcmp(its_name, name, installed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
