#include "solver/homotopy.h"

#include "scheme/residual.h"
#include "solver/path.h"

static const PetscReal shortest = 1. / 64; /* of the first step: a path that needs less has turned back */
static const PetscReal stretch  = 1.01;    /* of the last step, so that rounding leaves no sliver after it */
static const PetscReal slack    = 1e-2;    /* a point on the way only has to start the next solve */

/* Leaves newton->converged false if the path ends early. */
static PetscErrorCode Follow(FbNewton *newton, Vec start_residual, PetscReal longest, FbSecant *path, PetscInt *taken)
{
  const FbEffort effort = {slack, (PetscBool)(newton->system->method.jacobian == FB_JACOBIAN_EXACT)};
  FbStride       stride = {.length = longest, .shortest = shortest * longest, .longest = longest};
  Vec            target;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(start_residual, &target));
  while (path->t < 1 && !FbStrideIsStuck(stride)) {
    const PetscReal next = path->t + stretch * stride.length < 1 ? path->t + stride.length : 1;

    PetscCall(FbSecantPredict(path, next, newton->x));
    PetscCall(VecAXPBY(target, 1 - next, 0, start_residual));
    PetscCall(FbNewtonSolve(newton, target, effort));
    if (newton->converged) {
      PetscCall(FbSecantMove(path, next, newton->x));
      FbStrideLengthen(&stride);
      ++*taken;
    } else PetscCall(FbStrideShorten(&stride, newton->reason));
  }
  PetscCall(VecDestroy(&target));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbHomotopySolve(FbNewton *newton, PetscInt steps, FbEffort effort, PetscInt *taken)
{
  FbSecant path;
  Vec      start_residual;
  FbFault  fault;

  PetscFunctionBeginUser;
  PetscCall(FbSecantCreate(0, newton->x, &path));
  PetscCall(VecDuplicate(newton->x, &start_residual));
  PetscCall(FbSystemResidual(newton->system, newton->x, start_residual, &fault));
  newton->system->frozen = PETSC_TRUE;
  if (!fault.kind) PetscCall(Follow(newton, start_residual, 1 / (PetscReal)steps, &path, taken));
  newton->system->frozen = PETSC_FALSE;
  if (fault.kind || path.t == 1) PetscCall(FbNewtonSolve(newton, NULL, effort));
  else {
    char cause[200] = "the path of solutions turns back";

    if (newton->fault.kind) PetscCall(FbFaultDescribe(&newton->fault, cause, sizeof cause));
    PetscCall(PetscSNPrintf(newton->reason, sizeof newton->reason, "the homotopy ended %.0f%% of the way (%s)",
                            PetscFloorReal(100 * path.t), cause));
    if (newton->ending == FB_ENDING_FAULTY_START) newton->ending = FB_ENDING_LOST;
    PetscCall(VecCopy(path.x, newton->x));
    PetscCall(FbSystemUnpack(newton->system, newton->x));
  }
  PetscCall(VecDestroy(&start_residual));
  PetscCall(FbSecantDestroy(&path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
