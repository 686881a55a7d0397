#include "analysis/branch/walk.h"

#include "analysis/branch/sliding.h"
#include "analysis/branch/stability.h"
#include "scheme/start.h"
#include "solver/first_field.h"
#include "solver/method_memo.h"
#include "space/transfer.h"

static PetscErrorCode ExportTangent(FbWalk *walk)
{
  FbContinuation  *settings = walk->settings;
  FbSystem        *system   = walk->branch.newton->system;
  const FbSpace   *surface  = &system->patch.surface.space;
  const PetscBool  is_3d    = FbSpaceIs3D(surface);
  const PetscInt   size     = is_3d ? system->layout.s_count : surface->axis[FB_ALONG].size;
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(PetscFree(settings->tangent));
  settings->tangent_count = size + 2;
  PetscCall(PetscMalloc1(settings->tangent_count, &settings->tangent));
  PetscCall(VecGetArrayRead(walk->tangent.x, &local));
  if (is_3d) PetscCall(PetscArraycpy(settings->tangent, FbLayoutS(&system->layout, local), size));
  else PetscCall(FbCurveGatherArray(surface, FbLayoutS(&system->layout, local), settings->tangent));
  PetscCall(VecRestoreArrayRead(walk->tangent.x, &local));
  settings->tangent[size]     = FbNodeParameter(&walk->branch, &walk->tangent);
  settings->tangent[size + 1] = settings->to;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkRecord(FbWalk *walk, const FbNode *node, const FbEvent *event)
{
  FbSystem *system = walk->branch.newton->system;

  PetscFunctionBeginUser;
  PetscCall(ExportTangent(walk));
  PetscCall(FbSystemUnpack(system, node->x));
  PetscCall(FbRecorderMeasurePoint(walk->branch.recorder, walk->branch.newton));
  PetscCall(FbRecorderAddPoint(walk->branch.recorder, system, FbNodeParameter(&walk->branch, node),
                               node->count ? node->eigenvalues[0] : NAN, event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All that a checkpoint holds of a walk, but for its last point and its secant. */
static PetscErrorCode WalkMemo(FbMemo *memo, FbWalk *walk)
{
  static const FbMemoField walk_fields[] = {FB_MEMO_FIELD(FbWalk, path.last.t),    FB_MEMO_FIELD(FbWalk, path.stride),
                                            FB_MEMO_FIELD(FbWalk, path.shortest),  FB_MEMO_FIELD(FbWalk, here.slope),
                                            FB_MEMO_FIELD(FbWalk, here.negatives), {0}};

  PetscFunctionBeginUser;
  PetscCall(FbMemoStruct(memo, "walk", walk_fields, walk));
  PetscCall(FbWalkMemoryMemo(memo, &walk->memory));
  PetscCall(FbMethodMemo(memo, "walk.method", walk->start.store, &walk->start.method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkCheckpoint(FbWalk *walk)
{
  FbNewton *newton = walk->branch.newton;

  PetscFunctionBeginUser;
  if (FbNewtonWasAborted(newton)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WalkMemo(&walk->branch.recorder->memo, walk));
  PetscCall(FbSystemUnpack(newton->system, walk->here.x));
  PetscCall(
      FbRecorderCheckpoint(walk->branch.recorder, (FbCheckpoint){FB_WALK_STAGE, newton, walk->tangent.x, PETSC_TRUE}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkRestore(FbWalk *walk, FbRestart *restart)
{
  FbBranch *branch = &walk->branch, quiet = *branch;
  FbNewton *newton = branch->newton;

  PetscFunctionBeginUser;
  PetscCall(WalkMemo(&restart->memo, walk));
  const FbNode saved = walk->here;

  PetscCall(FbRestartGetSecant(restart, newton->system, walk->tangent.x));
  PetscCall(FbNodeRefresh(branch, &walk->tangent));
  PetscCall(ExportTangent(walk));
  quiet.recorder   = NULL;
  newton->observer = (FbObserver){0};
  if (*walk->memory.ending) {
    PetscCall(FbBranchStep(&quiet, &walk->here, &walk->tangent, 0, walk->memory.arrived ? NULL : &walk->tangent,
                           &walk->next));
    if (newton->converged) PetscCall(FbNodeCopy(&walk->next, &walk->here));
  }
  newton->observer = FbRecorderObserver(branch->recorder);
  if (!*walk->memory.ending) PetscCall(FbBranchExamine(branch, &walk->here, saved.negatives));
  walk->here.slope = saved.slope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkResume(FbWalk *walk, const FbPatch *guess)
{
  const FbSystem  *system = walk->branch.newton->system;
  const FbSpace   *from   = &guess->surface.space;
  const PetscReal *saved  = walk->settings->tangent;
  PetscReal        length, *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(walk->tangent.x, &local));
  PetscCall(FbTransferSurface(from, saved + (FbSpaceIs3D(from) ? 0 : from->own.start[FB_ALONG]),
                              &system->patch.surface.space, FbLayoutS(&system->layout, local)));
  PetscCall(VecRestoreArray(walk->tangent.x, &local));
  PetscCall(FbNodeSetScalar(&walk->branch, saved[walk->settings->tangent_count - 2] / system->scalars.scalar[0].scale,
                            &walk->tangent));
  walk->memory.has_tangent = PETSC_TRUE;
  PetscCall(FbNodeNormalize(&walk->branch, &walk->tangent, &length));
  PetscCall(FbBranchStep(&walk->branch, &walk->here, &walk->tangent, 0, &walk->tangent, &walk->here));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkSettle(FbWalk *walk, const FbNewton *model, const FbMethod *method, const FbPatch *point,
                            const char prefix[])
{
  FbNode   *nodes[] = {&walk->next, &walk->event, &walk->chord, &walk->here, &walk->tangent};
  FbSystem *system;
  FbNewton *newton;

  PetscFunctionBeginUser;
  PetscCall(
      FbSystemCreate(point->space.comm, point->problem, method, NULL, 1 + FbSlidingScalars(point->problem), &system));
  system->scalars.scalar[0].scale = walk->settings->scale;
  PetscCall(FbNewtonCreate(system, prefix, &newton));
  PetscCall(FbStartFromPatch(system, point, newton->x));
  if (method->map != point->map) PetscCall(FbFitField(system, newton->x));
  PetscCall(FbNewtonInherit(newton, model));
  PetscCall(FbPredictorDestroy(&walk->predictor));
  walk->path.newton = walk->branch.newton = newton;
  for (int k = 0; k < 5; k++) {
    PetscCall(FbNodeDestroy(nodes[k]));
    PetscCall(FbNodeCreate(&walk->branch, nodes[k]));
  }
  walk->path.last = (FbSecant){.x = walk->here.x, .slope = walk->tangent.x};
  PetscCall(VecCopy(newton->x, walk->here.x));
  PetscCall(FbNodeRefresh(&walk->branch, &walk->here));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkDestroy(FbWalk *walk)
{
  FbNode *nodes[] = {&walk->next, &walk->event, &walk->chord, &walk->here, &walk->tangent};

  PetscFunctionBeginUser;
  for (int k = 0; k < 5; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscCall(FbPredictorDestroy(&walk->predictor));
  PetscCall(FbSpectrumDestroy(&walk->spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
