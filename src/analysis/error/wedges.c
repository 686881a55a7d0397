#include "analysis/error/wedges.h"

#include "base/traps.h"

typedef struct {
  int       axis, end;
  PetscReal angle;
} Wedge;

static void MaximiseAngle(FbBasePoint at, const FbSurfacePoint *point, void *context)
{
  Wedge       *wedge = context;
  const FbVec3 wall  = FbRulingSideNormal(point->problem, &point->ruling, wedge->axis, wedge->end);

  (void)at;
  wedge->angle = fmax(wedge->angle, PetscAcosReal(PetscClipInterval(-FbDot3(point->shell.normal, wall), -1, 1)));
}

/* The widest angle along one edge of the free boundary. */
static PetscErrorCode FindAngle(const FbSystem *system, int d, int end, PetscReal *angle)
{
  const FbSpace *space    = &system->patch.space;
  FbRulePoint    at       = FbRulePointAtEnd(&space->axis[d], end);
  FbRule         rules[2] = {system->boundary.rules[0], system->boundary.rules[1]};
  Wedge          wedge    = {d, end, 0};

  PetscFunctionBeginUser;
  rules[d] = FbRuleOfPoint(&space->axis[d], &at);
  if (system->layout.s_count && FbBoxHas(space->own, d, at.group))
    FB_CALL_UNTRAPPED(FbSurfaceVisit(&system->boundary, rules, PETSC_FALSE, MaximiseAngle, &wedge, &(FbFault){0}));
  PetscCallMPI(MPI_Allreduce(&wedge.angle, angle, 1, MPIU_REAL, MPI_MAX, space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The width of the end element on the halved mesh over that on this one; at least 2. */
static PetscErrorCode FindRatio(const FbSystem *system, int d, int end, PetscReal *ratio)
{
  const FbMethod half = FbMethodHalved(system->method, d, 1);
  const FbAxis  *fine = &system->patch.space.axis[d];
  FbAxis         coarse;

  PetscFunctionBeginUser;
  PetscCall(FbMethodCreateAxis(&half, system->patch.problem, d, &coarse));
  *ratio = PetscMax(
      FbAxisWidth(&coarse, end ? coarse.elements - 1 : 0) / FbAxisWidth(fine, end ? fine->elements - 1 : 0), 2);
  PetscCall(FbAxisDestroy(&coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWedgeErrorRatio(const FbSystem *system, PetscReal *fall)
{
  const FbProblem *problem = system->patch.problem;
  PetscReal        angle, along, across;

  PetscFunctionBeginUser;
  /* A water table turns upright at a side, with a logarithm. A curve leaves an obstacle as a power from 1 to 2. */
  *fall = problem->is_seepage && !problem->has_walls ? 2 : INFINITY;
  if (FbProblemHasObstacle(problem)) *fall = FbProblemHasTension(problem) ? 4 : 2;
  for (int side = 0; side < 4; side++) {
    const int d = side / 2, end = side % 2;

    if (!isfinite(FbProblemWedgeOrder(problem, d, end, PETSC_PI))) continue;
    PetscCall(FindAngle(system, d, end, &angle));
    const PetscReal order = FbProblemWedgeOrder(problem, d, end, angle);

    if (!isfinite(order)) continue;
    PetscCall(FindRatio(system, d, end, &along));
    PetscCall(FindRatio(system, FB_ACROSS, 1, &across));
    *fall = PetscMin(*fall, PetscPowReal(PetscMin(along, across), order));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
