/* What a solver is to do beyond one solve from the first guess. */
#include "api/options/declarations.h"
#include "api/solver.h"

PetscErrorCode FbSolverSetWave(FbSolver solver, PetscReal height, PetscReal depth, PetscReal gravity,
                               const char vorticity[])
{
  FbWaveSpec wave = {.height = height, .depth = depth, .gravity = gravity, .crests = 1};

  PetscFunctionBeginUser;
  if (height != 0) {
    PetscCall(FbRequireNumber(solver->comm, "-fb_wave_height", height));
    PetscCall(FbRequireNumber(solver->comm, "-fb_wave_depth", depth));
    PetscCall(FbRequireNumber(solver->comm, "-fb_wave_gravity", gravity));
    PetscCall(
        FbSolverSetText(&wave.vorticity, vorticity ? vorticity : FbDeclarationFind("-fb_wave_vorticity")->fallback));
  }
  PetscCall(FbSolverClearWave(solver));
  if (height == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&solver->wave));
  solver->wave->spec    = wave;
  solver->lacks_gravity = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetBranch(FbSolver solver, const char name[], PetscReal to)
{
  PetscFunctionBeginUser;
  PetscCheck(!name || strlen(name) < sizeof solver->parameter, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_continue: the name is too long");
  PetscCheck(!name || !PetscIsInfOrNanReal(to), solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_continue_to: it must be given, and finite");
  PetscCall(FbSolverResetProblem(solver));
  PetscCall(PetscStrncpy(solver->parameter, name ? name : "", sizeof solver->parameter));
  solver->continuation.to = to;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetBranchSteps(FbSolver solver, PetscReal first, PetscInt most_steps, PetscInt most_events)
{
  PetscFunctionBeginUser;
  PetscCall(FbRequireNumber(solver->comm, "-fb_continue_step", first));
  PetscCall(FbRequireNumber(solver->comm, "-fb_continue_steps", (PetscReal)most_steps));
  PetscCall(FbRequireNumber(solver->comm, "-fb_continue_events", (PetscReal)most_events));
  solver->continuation.step   = first;
  solver->continuation.steps  = most_steps;
  solver->continuation.events = most_events;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetBranchSwitch(FbSolver solver, PetscInt branch_point, PetscInt side)
{
  PetscFunctionBeginUser;
  PetscCall(FbRequireNumber(solver->comm, "-fb_continue_switch", (PetscReal)branch_point));
  PetscCall(FbRequireNumber(solver->comm, "-fb_continue_side", (PetscReal)side));
  solver->continuation.switch_at = branch_point;
  solver->continuation.side      = side;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetBranchStability(FbSolver solver, PetscBool stability)
{
  PetscFunctionBeginUser;
  solver->continuation.stability = stability;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetSpectrum(FbSolver solver, PetscInt count)
{
  PetscFunctionBeginUser;
  PetscCall(FbRequireNumber(solver->comm, "-fb_spectrum", (PetscReal)count));
  solver->eigenvalues = count;
  solver->revision++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetStart(FbSolver solver, const char path[])
{
  PetscFunctionBeginUser;
  PetscCall(FbSolverResetProblem(solver));
  PetscCall(FbSolverSetText(&solver->load_path, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
