#include "solver/homotopy.h"

#include "scheme/residual.h"

static const PetscReal shortest = 1. / 64; /* of the first step */

typedef struct {
  Vec       start_residual, target, last, slope; /* the slope is dx/dt over the last step */
  PetscReal t;
} Path;

/* The last stage leaves newton->converged false if the path ends early. */
static PetscErrorCode Follow(FbNewton *newton, Path *path, PetscReal longest, PetscInt *taken)
{
  PetscReal step = longest;

  PetscFunctionBeginUser;
  while (path->t < 1 && step >= shortest * longest) {
    const PetscReal next = path->t + 1.01 * step < 1 ? path->t + step : 1;

    PetscCall(VecWAXPY(newton->x, next - path->t, path->slope, path->last));
    PetscCall(VecAXPBY(path->target, 1 - next, 0, path->start_residual));
    PetscCall(FbNewtonSolve(newton, path->target,
                            (FbEffort){1e-2, (PetscBool)(newton->system->method.jacobian == FB_JACOBIAN_EXACT)}));
    if (!newton->converged) {
      step /= 2;
      continue;
    }
    PetscCall(VecAXPBYPCZ(path->slope, 1 / (next - path->t), -1 / (next - path->t), 0, newton->x, path->last));
    PetscCall(VecCopy(newton->x, path->last));
    path->t = next;
    step    = PetscMin(1.5 * step, longest);
    ++*taken;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbHomotopySolve(FbNewton *newton, PetscInt steps, FbEffort effort, PetscInt *taken)
{
  Path    path      = {0};
  Vec    *vectors[] = {&path.start_residual, &path.target, &path.last, &path.slope};
  FbFault fault;

  PetscFunctionBeginUser;
  for (int k = 0; k < 4; k++) PetscCall(VecDuplicate(newton->x, vectors[k]));
  PetscCall(VecCopy(newton->x, path.last));
  PetscCall(VecZeroEntries(path.slope));
  PetscCall(FbSystemResidual(newton->system, newton->x, path.start_residual, &fault));
  newton->system->frozen = PETSC_TRUE;
  if (!fault.kind) PetscCall(Follow(newton, &path, 1 / (PetscReal)steps, taken));
  newton->system->frozen = PETSC_FALSE;
  if (fault.kind || path.t == 1) PetscCall(FbNewtonSolve(newton, NULL, effort));
  else {
    char cause[200] = "the path of solutions turns back";

    if (newton->fault.kind) PetscCall(FbFaultDescribe(&newton->fault, cause, sizeof cause));
    PetscCall(PetscSNPrintf(newton->reason, sizeof newton->reason, "the homotopy ended %.0f%% of the way (%s)",
                            PetscFloorReal(100 * path.t), cause));
    if (newton->ending == FB_ENDING_FAULTY_START) newton->ending = FB_ENDING_LOST;
    PetscCall(VecCopy(path.last, newton->x));
    PetscCall(FbSystemUnpack(newton->system, newton->x));
  }
  for (int k = 0; k < 4; k++) PetscCall(VecDestroy(vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
