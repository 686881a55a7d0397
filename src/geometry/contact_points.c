#include "geometry/contact_points.h"

#include "problem/obstacle.h"

/* The Greville point of any function, with whole periods added. */
static PetscReal Greville(const FbAxis *axis, PetscInt i)
{
  return FbAxisPosition(axis, FbAxisGreville(axis, axis->periodic ? i : PetscClipInterval(i, 0, axis->size - 1)));
}

static PetscErrorCode Touches(const FbCurve *curve, const FbProblem *problem, PetscInt i, PetscBool *touches)
{
  PetscReal        coordinates[2][FB_JET_SIZE] = {{FbCurveCoefficients(curve, FB_ABSCISSA)[i]},
                                                  {FbCurveCoefficients(curve, FB_HEIGHT)[i]}};
  const FbSheetJet point = FbSurfaceCompose(&curve->surface, problem, Greville(FbCurveAxis(curve), i), coordinates);

  return FbObstacleTouches(problem, FbLifted(point.along.value, 0), touches);
}

/* The gap opens as this power of the distance. Under tension it is 2, and under a flux condition 3/2, as in Signorini's
   problem. A water table's condition is oblique by the slope α of the obstacle, which takes α/π from that. */
static PetscReal GapExponent(const FbProblem *problem, FbVec2 gradient)
{
  if (FbProblemHasTension(problem) || problem->is_tangent) return 2;
  return 1.5 -
         (problem->is_seepage ? PetscAtan2Real(PetscAbsReal(gradient.x), PetscAbsReal(gradient.y)) / PETSC_PI : 0);
}

/* Draws the gap back to zero, by the parabola through three points that are clear of the last control point in
   contact. It stays within two control points of that one. */
static PetscErrorCode Locate(const FbProblem *problem, const FbCurve *curve, PetscInt last, int way,
                             PetscReal *position)
{
  const FbAxis   *axis  = FbCurveAxis(curve);
  const PetscReal inner = Greville(axis, last - 2 * way), outer = Greville(axis, last + 2 * way);
  PetscReal       at[3], roots[3], zero = 0;
  FbVec2          gradient = {0, 1};

  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++) {
    at[k] = Greville(axis, last + (3 + 2 * k) * way);
    PetscCall(FbObstacleGap(problem, FbLifted(FbCurveJet(curve, problem, at[k]).value, 0), &roots[k],
                            k ? &(FbVec2){0, 0} : &gradient, &(FbFault){0}));
    roots[k] = PetscPowReal(PetscMax(roots[k], 0), 1 / GapExponent(problem, gradient));
  }
  *position = Greville(axis, last);
  if (!(0 < roots[0] && roots[0] < roots[1] && roots[1] < roots[2])) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < 3; k++) {
    const PetscReal one = roots[(k + 1) % 3], other = roots[(k + 2) % 3];

    zero += at[k] * one * other / ((one - roots[k]) * (other - roots[k]));
  }
  *position = PetscClipInterval(zero, PetscMin(inner, outer), PetscMax(inner, outer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A pinned end that lies on the obstacle is no contact by itself. */
PetscErrorCode FbCurveFindContacts(const FbCurve *curve, const FbProblem *problem, FbPolygon *points)
{
  const FbAxis  *axis  = FbCurveAxis(curve);
  const PetscInt first = problem->faces[FB_ALONG][0].pins,
                 last  = axis->size - !axis->periodic - (PetscInt)problem->faces[FB_ALONG][1].pins;
  PetscBool before = PETSC_FALSE, here = PETSC_FALSE;
  PetscReal position = 0;

  PetscFunctionBeginUser;
  *points = (FbPolygon){0};
  for (PetscInt i = first; i <= last && FbProblemHasObstacle(problem); i++, before = here) {
    PetscCall(Touches(curve, problem, i, &here));
    if (i == first || here == before) continue;
    PetscCall(Locate(problem, curve, here ? i : i - 1, here ? -1 : 1, &position));
    const FbVec2 point    = FbCurveJet(curve, problem, position).value;
    FbVec2       gradient = {0, 1};
    PetscReal    gap;

    PetscCall(FbObstacleGap(problem, FbLifted(point, 0), &gap, &gradient, &(FbFault){0}));
    PetscCall(FbPolygonAdd(points, position, FbPlus(point, -gap / FbDot(gradient, gradient), gradient)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveContactPoints(const FbCurve *curve, const FbProblem *problem, FbPolygon *points, FbVec2 ends[2])
{
  const FbAxis *axis   = FbCurveAxis(curve);
  PetscBool     wet[2] = {PETSC_FALSE, PETSC_FALSE};

  PetscFunctionBeginUser;
  PetscCall(FbCurveFindContacts(curve, problem, points));
  for (int end = 0; end < 2; end++) {
    ends[end] = axis->periodic ? (FbVec2){NAN, NAN} : FbCurveJet(curve, problem, end).value;
    if (problem->walls[end].is_obstacle) PetscCall(Touches(curve, problem, end ? axis->size - 2 : 1, &wet[end]));
  }
  if (wet[1] && points->count) ends[1] = points->points[--points->count];
  if (wet[0] && points->count) {
    ends[0] = points->points[0];
    points->count--;
    PetscCall(PetscArraymove(points->points, points->points + 1, points->count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
