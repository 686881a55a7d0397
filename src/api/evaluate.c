/* A solution at the caller's points. */
#include "analysis/darcy.h"
#include "analysis/probe.h"
#include "api/solver.h"
#include "wave/kinematics.h"

static PetscErrorCode GetPatch(FbSolver solver, PetscBool is_3d, const FbPatch **patch)
{
  PetscFunctionBeginUser;
  PetscCheck(is_3d || !FbSolverIs3D(solver), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "The problem has three dimensions: call FbSolverEvaluateSurface() or FbSolverEvaluateField()");
  PetscCheck(!is_3d || FbSolverIs3D(solver), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "The problem lies in the plane: call FbSolverEvaluateCurve(), FbSolverEvaluateSolution() or "
             "FbSolverEvaluateGradient()");
  PetscCheck(
      solver->has_solution, PETSC_COMM_SELF, PETSC_ERR_ORDER,
      "There is no solution to evaluate: call FbSolverSolve() after the last change, and see FbSolverGetConverged()");
  *patch = &solver->newton->system->patch;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsParameter(PetscReal t)
{
  return (PetscBool)(t >= 0 && t <= 1);
}

PetscErrorCode FbSolverEvaluateCurve(FbSolver solver, PetscInt n, const PetscReal t[], PetscReal x[], PetscReal y[])
{
  const FbPatch *patch = NULL;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, PETSC_FALSE, &patch));
  for (PetscInt k = 0; k < n; k++) {
    FbRuling ruling;

    PetscCheck(IsParameter(t[k]), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "The curve's parameter is %g, outside [0, 1]",
               (double)t[k]);
    PetscCall(FbCurveRulings(patch, &solver->curve, 1, &t[k], &ruling));
    x[k] = ruling.free.value.x;
    y[k] = ruling.free.value.y;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverEvaluateSolution(FbSolver solver, PetscInt n, const PetscReal x[], const PetscReal y[],
                                        PetscReal u[])
{
  const FbPatch *patch = NULL;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, PETSC_FALSE, &patch));
  PetscCall(FbProbeSolution(patch, &solver->curve, n, x, y, NULL, (PetscReal *[4]){u}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverEvaluateGradient(FbSolver solver, PetscInt n, const PetscReal x[], const PetscReal y[],
                                        PetscReal ux[], PetscReal uy[])
{
  const FbPatch *patch = NULL;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, PETSC_FALSE, &patch));
  PetscCall(FbProbeSolution(patch, &solver->curve, n, x, y, NULL, (PetscReal *[4]){NULL, ux, uy}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One rank's bad point is an error on all, or the others would wait for it. */
static PetscErrorCode RequireParameters(MPI_Comm comm, PetscInt n, const PetscReal s[], const PetscReal t[])
{
  int outside = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < n; k++) outside |= !IsParameter(s[k]) || !IsParameter(t[k]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &outside, 1, MPI_INT, MPI_LOR, comm));
  PetscCheck(!outside, comm, PETSC_ERR_USER_INPUT, "A parameter of the surface lies outside [0, 1]");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In each round a rank fetches the sections of one lateral element, and takes all its points that lie there. */
PetscErrorCode FbSolverEvaluateSurface(FbSolver solver, PetscInt n, const PetscReal s[], const PetscReal t[],
                                       PetscReal x[], PetscReal y[], PetscReal z[])
{
  const FbPatch *patch = NULL;
  FbCurve        curve = {0};
  PetscInt      *elements, *order, rounds = 0;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, PETSC_TRUE, &patch));
  PetscCall(RequireParameters(solver->comm, n, s, t));
  PetscCall(PetscMalloc2(n, &elements, n, &order));
  const FbAxis *lateral = &patch->space.axis[FB_LATERAL];

  for (PetscInt k = 0; k < n; k++) {
    elements[k] = PetscMin(FbAxisLocate(lateral, t[k]).element, lateral->elements - 1);
    order[k]    = k;
  }
  PetscCall(PetscSortIntWithArray(n, elements, order));
  for (PetscInt k = 0; k < n; k++) rounds += !k || elements[k] != elements[k - 1];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rounds, 1, MPIU_INT, MPI_MAX, solver->comm));
  for (PetscInt round = 0, next = 0; round < rounds; round++) {
    PetscCall(FbCurveGatherAt(&patch->surface, next < n ? t[order[next]] : 0, &curve));
    for (const PetscInt first = next; next < n && elements[next] == elements[first]; next++) {
      const PetscInt k = order[next];

      FbCurveSetSection(&curve, t[k]);
      const FbVec3 point = FbPatchPlace(
          patch, FbLifted(FbCurveJet(&curve, patch->problem, s[k]).value, t[k] * patch->problem->stack.width));

      x[k] = point.x;
      y[k] = point.y;
      z[k] = point.z;
    }
  }
  PetscCall(FbCurveDestroy(&curve));
  PetscCall(PetscFree2(elements, order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverEvaluateField(FbSolver solver, PetscInt n, const PetscReal x[], const PetscReal y[],
                                     const PetscReal z[], PetscReal u[], PetscReal ux[], PetscReal uy[], PetscReal uz[])
{
  const FbPatch *patch = NULL;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, PETSC_TRUE, &patch));
  PetscCall(FbProbeSolution(patch, NULL, n, x, y, z, (PetscReal *[4]){u, ux, uy, uz}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverEvaluateSeepage(FbSolver solver, PetscInt n, const PetscReal x[], const PetscReal y[],
                                       const PetscReal z[], PetscReal pressure_head[], PetscReal velocity[])
{
  const PetscBool is_3d = FbSolverIs3D(solver);
  const FbPatch  *patch = NULL;
  PetscReal      *u[4];
  FbDarcy         darcy;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, is_3d, &patch));
  PetscCheck(patch->problem->is_seepage, solver->comm, PETSC_ERR_USER_INPUT,
             "The problem is not one of seepage, whose free value is the height and whose flux is given");
  PetscCall(PetscCalloc4(n, &u[0], n, &u[1], n, &u[2], n, &u[3]));
  PetscCall(FbProbeSolution(patch, is_3d ? NULL : &solver->curve, n, x, y, is_3d ? z : NULL,
                            (PetscReal *[4]){u[0], u[1], u[2], is_3d ? u[3] : NULL}));
  for (PetscInt k = 0; k < n; k++) {
    PetscCall(FbDarcyAt(patch->problem, (FbVec3){x[k], y[k], is_3d ? z[k] : 0}, u[0][k],
                        (FbVec3){u[1][k], u[2][k], u[3][k]}, &darcy));
    const PetscReal components[3] = {darcy.velocity.x, darcy.velocity.y, darcy.velocity.z};

    if (pressure_head) pressure_head[k] = darcy.pressure_head;
    for (size_t c = 0, width = is_3d ? 3 : 2; c < width && velocity; c++)
      velocity[width * (size_t)k + c] = components[c];
  }
  PetscCall(PetscFree4(u[0], u[1], u[2], u[3]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverEvaluateWave(FbSolver solver, PetscInt n, const PetscReal x[], const PetscReal y[],
                                    const PetscReal z[], const PetscReal t[], PetscReal elevation[],
                                    PetscReal velocity[], PetscReal acceleration[], PetscReal pressure[])
{
  const PetscBool    is_3d  = FbSolverIs3D(solver);
  const FbWavePoints points = {n, x, is_3d ? y : NULL, is_3d ? z : y, t};
  int lacks = n > 0 && (!x || (is_3d && !y) || (!points.height && (velocity || acceleration || pressure)));

  PetscFunctionBeginUser;
  PetscCheck(solver->wave, solver->comm, PETSC_ERR_USER_INPUT, "The problem is no wave: call FbSolverSetWave()");
  PetscCheck(
      FbSolverHasResult(solver), solver->comm, PETSC_ERR_ORDER,
      "There is no wave to evaluate: call FbSolverSolve() after the last change, and see FbSolverGetConverged()");
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &lacks, 1, MPI_INT, MPI_LOR, solver->comm));
  PetscCheck(!lacks, solver->comm, PETSC_ERR_USER_INPUT, "A coordinate of the points is missing");
  PetscCall(FbWaveEvaluate(solver->wave, &solver->recorder.run.wave, &solver->newton->system->patch, &solver->curve,
                           points, (FbWaveMotion){elevation, velocity, acceleration, pressure}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
