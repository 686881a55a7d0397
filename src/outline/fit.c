#include "outline/fit.h"

#include "band/line_solver.h"
#include "outline/noise.h"

#include <math.h>

enum {
  FIRST_PERIODIC_KNOTS = 8, /* fewer cannot follow even a circle to three digits */
  MOST_ROUNDS          = 40 /* of bisection: twice what a million points need */
};

/* In standard deviations: a chord whose length the noise changes by a few per cent at most. */
static const PetscReal clean_chord = 12;

/* Of the user's tolerance: the allowed mean residual over a run of points, which shifts the solution by as much. */
static const PetscReal mean_share = 0.25;

/* What is asked of a fit. */
typedef struct {
  PetscInt  degree;
  PetscReal tolerance;     /* for each point; 0 interpolates */
  PetscReal scatter, bias; /* the mean residual of m points may reach max(scatter / √m, bias) */
} Goal;

static PetscInt Degree(const FbPoints *points)
{
  return points->closed ? 3 : PetscMin(3, points->count - 1);
}

/* Knots lie at data points, except the two beside open ends. With all of them the fit is the not-a-knot interpolant, so
   the least-squares problem has a unique solution for any subset. */
static int MayBeKnot(const FbPoints *points, PetscInt i)
{
  return points->closed || (i > 1 && i < points->count - 2);
}

/* The length of the curve from point i to the next. Noise lengthens short chords, so there it is the mean over more. */
static PetscReal ChordLength(const FbPoints *points, PetscInt i)
{
  const PetscReal clean = clean_chord * points->noise.deviation;
  PetscInt        from = i, to = i + 1;

  while (FbSeparation(FbPointAt(points, from), FbPointAt(points, to)) < clean && 2 * (to - from) < points->count) {
    const PetscInt more = (to - from + 3) / 4;

    from = points->closed ? from - more : PetscMax(from - more, 0);
    to   = points->closed ? to + more : PetscMin(to + more, points->count - 1);
  }
  return PetscMax(FbSeparation(FbPointAt(points, from), FbPointAt(points, to)), points->noise.deviation / clean_chord) /
         (PetscReal)(to - from);
}

static void PlaceSites(const FbPoints *points, FbFitKind kind, PetscReal sites[])
{
  const PetscInt steps = FbPointsSteps(points);

  sites[0] = 0;
  for (PetscInt i = 0; i < steps; i++)
    sites[i + 1] =
        sites[i] + (kind == FB_FIT_GRAPH ? FbPointAt(points, i + 1).x - points->at[i].x : ChordLength(points, i));
  for (PetscInt i = 1; i <= steps; i++) sites[i] /= sites[steps];
}

static PetscErrorCode SetKnots(const FbPoints *points, PetscInt degree, const PetscBool is_knot[], FbFit *fit)
{
  PetscInt   elements = 0;
  PetscReal *breaks;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(points->count + 1, &breaks));
  for (PetscInt i = 0; i < FbPointsSteps(points); i++)
    if (is_knot[i]) breaks[elements++] = fit->sites[i];
  breaks[elements] = 1;
  PetscCall(FbAxisDestroy(&fit->axis));
  PetscCall(FbAxisCreate(degree, elements, points->closed, breaks, &fit->axis));
  PetscCall(PetscFree(breaks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The normal equations Σᵢ Nₖ(tᵢ) Σₗ Nₗ(tᵢ) cₗ = Σᵢ Nₖ(tᵢ) (pᵢ - origin - tᵢ chord), with the right sides in x and y. */
static void Assemble(const FbPoints *points, FbFit *fit, FbBand *band)
{
  const FbAxis *axis = &fit->axis;

  for (PetscInt k = 0; k < axis->size; k++) fit->x[k] = fit->y[k] = 0;
  for (PetscInt i = 0; i < points->count; i++) {
    const FbSite site = FbAxisLocate(axis, fit->sites[i]);
    const FbVec2 rest = FbPlus(FbPlus(points->at[i], -1, fit->origin), -fit->sites[i], fit->chord);
    FbBasis      basis;

    FbAxisBasis(axis, site, basis);
    for (PetscInt k = 0; k <= axis->degree; k++) {
      const PetscInt row = FbWrap(site.element + k, axis->size);

      for (PetscInt l = 0; l <= axis->degree; l++) FbBandRow(band, row)[l - k] += basis[0][k] * basis[0][l];
      fit->x[row] += basis[0][k] * rest.x;
      fit->y[row] += basis[0][k] * rest.y;
    }
  }
  if (points->closed || points->noise.deviation > 0) return;
  FbBandIsolate(band, 0, 1);
  FbBandIsolate(band, axis->size - 1, 1);
  fit->x[0] = fit->y[0] = fit->x[axis->size - 1] = fit->y[axis->size - 1] = 0;
}

static PetscErrorCode Solve(const FbPoints *points, FbFit *fit)
{
  FbLineSolver solver;
  FbBand       band;

  PetscFunctionBeginUser;
  PetscCall(FbBandCreate(fit->axis.size, fit->axis.degree, &band));
  Assemble(points, fit, &band);
  PetscCall(FbLineSolverCreate(PETSC_COMM_SELF, points->closed, &band, NULL, &solver));
  PetscCall(FbLineSolverApply(solver, (FbLines){1, 1, 1}, NULL, fit->x));
  PetscCall(FbLineSolverApply(solver, (FbLines){1, 1, 1}, NULL, fit->y));
  PetscCall(FbLineSolverDestroy(&solver));
  PetscCall(FbBandDestroy(&band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residuals normal to the curve, since tangential ones do not change the shape; and sums[i] = Σ_{k<i} of them. */
static void MeasureResiduals(const FbPoints *points, const FbFit *fit, PetscReal residuals[], PetscReal sums[])
{
  sums[0] = 0;
  for (PetscInt i = 0; i <= FbPointsSteps(points); i++) {
    const FbJet     jet   = FbFitEvaluate(fit, fit->sites[i]);
    const PetscReal speed = FbNorm(jet.first);

    residuals[i] = speed > 0 ? FbCross(FbPlus(FbPointAt(points, i), -1, jet.value), jet.first) / speed : 0;
    sums[i + 1]  = sums[i] + residuals[i];
  }
}

/* Tests single residuals, and then means over 2, 4, 8, ... points, in which noise averages out and a bias does not. */
static int ExceedsGoal(const PetscReal residuals[], const PetscReal sums[], PetscInt from, PetscInt to, Goal goal)
{
  for (PetscInt i = from; i <= to; i++)
    if (fabs(residuals[i]) > goal.tolerance) return 1;
  for (PetscInt m = 2; goal.scatter > 0 && m <= to - from + 1; m *= 2)
    for (PetscInt i = from; i + m <= to + 1; i++)
      if (fabs(sums[i + m] - sums[i]) > PetscMax(goal.scatter * sqrt((PetscReal)m), goal.bias * (PetscReal)m)) return 1;
  return 0;
}

/* Bisects each knot interval whose residuals exceed the goal. Returns whether there are new knots. */
static int Refine(const FbPoints *points, const PetscReal residuals[], const PetscReal sums[], Goal goal,
                  PetscBool is_knot[])
{
  const PetscInt steps   = FbPointsSteps(points);
  int            refined = 0;

  for (PetscInt from = 0, to = 1; to <= steps; to++) {
    if (to < steps && !is_knot[to]) continue;

    const PetscInt middle = (from + to + (from == 0)) / 2;
    if (middle > from && middle < to && MayBeKnot(points, middle) && ExceedsGoal(residuals, sums, from, to, goal)) {
      is_knot[middle] = PETSC_TRUE;
      refined         = 1;
    }
    from = to;
  }
  return refined;
}

static PetscErrorCode Create(const FbPoints *points, FbFitKind kind, Goal goal, FbFit *fit, PetscBool *reached)
{
  const PetscInt count = points->count;
  PetscBool     *is_knot;
  PetscReal     *residuals, *sums;

  PetscFunctionBeginUser;
  *fit = (FbFit){.origin = points->at[0], .chord = FbPlus(FbPointAt(points, FbPointsSteps(points)), -1, points->at[0])};
  PetscCall(PetscMalloc3(count, &fit->x, count, &fit->y, count + 1, &fit->sites));
  PetscCall(PetscCalloc3(count, &is_knot, count + 1, &residuals, count + 2, &sums));
  PlaceSites(points, kind, fit->sites);
  for (PetscInt i = 0; i < count; i++)
    is_knot[i] = (PetscBool)(i == 0 || (goal.tolerance == 0 && MayBeKnot(points, i)));
  for (PetscInt k = 1; points->closed && k < FIRST_PERIODIC_KNOTS; k++)
    is_knot[FbShareStart(count, FIRST_PERIODIC_KNOTS, k)] = PETSC_TRUE;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    PetscCall(SetKnots(points, goal.degree, is_knot, fit));
    PetscCall(Solve(points, fit));
    MeasureResiduals(points, fit, residuals, sums);
    if (kind == FB_FIT_LINE || !Refine(points, residuals, sums, goal, is_knot)) break;
  }
  if (reached) *reached = (PetscBool)!ExceedsGoal(residuals, sums, 0, FbPointsSteps(points), goal);
  PetscCall(PetscFree3(is_knot, residuals, sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFitCreate(const FbPoints *points, PetscReal tolerance, FbFit *fit)
{
  PetscFunctionBeginUser;
  PetscCall(Create(points, FB_FIT_CURVE, (Goal){Degree(points), tolerance, 0, 0}, fit, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A staircase errs by up to half a pixel all along a level run. */
PetscErrorCode FbFitCreateInNoise(const FbPoints *points, FbFitKind kind, FbFit *fit, PetscBool *explained)
{
  const FbNoise   noise = points->noise;
  const PetscReal bound = FbNoiseBound(points);
  const Goal      goal  = {kind == FB_FIT_LINE ? 1 : Degree(points), PetscMax(FB_OUTLIER * bound, noise.tolerance),
                     bound * sqrt((PetscReal)noise.stride),
                     PetscMax(mean_share * noise.tolerance, PetscMax(noise.pitch, points->rounding) / 2)};

  PetscFunctionBeginUser;
  PetscCall(Create(points, kind, goal, fit, explained));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFitDestroy(FbFit *fit)
{
  PetscFunctionBeginUser;
  PetscCall(FbAxisDestroy(&fit->axis));
  PetscCall(PetscFree3(fit->x, fit->y, fit->sites));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbJet FbFitEvaluate(const FbFit *fit, PetscReal t)
{
  const FbSite site = FbAxisLocate(&fit->axis, t);
  PetscReal    x[3], y[3];

  FbAxisEvaluate(&fit->axis, site, fit->x, x);
  FbAxisEvaluate(&fit->axis, site, fit->y, y);
  return (FbJet){FbPlus(fit->origin, 1, FbPlus((FbVec2){x[0], y[0]}, t, fit->chord)),
                 FbPlus((FbVec2){x[1], y[1]}, 1, fit->chord),
                 {x[2], y[2]}};
}

/* Projects each point onto the curve by Gauss-Newton steps from its parameter. */
PetscReal FbFitDistance(const FbFit *fit, const FbPoints *points)
{
  enum { STEPS = 4 };
  PetscReal greatest = 0;

  for (PetscInt i = 0; i < points->count; i++) {
    PetscReal t = fit->sites[i], least = INFINITY;

    for (int step = 0; step < STEPS; step++) {
      const FbJet  jet      = FbFitEvaluate(fit, t);
      const FbVec2 residual = FbPlus(points->at[i], -1, jet.value);

      least = PetscMin(least, FbNorm(residual));
      if (FbNorm(jet.first) > 0) t += FbDot(residual, jet.first) / FbDot(jet.first, jet.first);
      t = PetscClipInterval(t, points->closed ? -1 : 0, points->closed ? 2 : 1);
    }
    greatest = PetscMax(greatest, least);
  }
  return greatest;
}

void FbFitMoveEnd(FbFit *fit, int end, FbVec2 to)
{
  const FbVec2 move = FbPlus(to, -1, FbFitEvaluate(fit, end).value);

  fit->x[end ? fit->axis.size - 1 : 0] += move.x;
  fit->y[end ? fit->axis.size - 1 : 0] += move.y;
}

PetscErrorCode FbChainAddFit(FbChain *chain, const FbFit *fit)
{
  const PetscInt piece = FbChainNewPiece(chain);

  PetscFunctionBeginUser;
  for (PetscInt e = 0; e < fit->axis.elements; e++)
    PetscCall(FbChainAddHermite(chain, piece, FbAxisWidth(&fit->axis, e), FbFitEvaluate(fit, fit->axis.breaks[e]),
                                FbFitEvaluate(fit, fit->axis.breaks[e + 1])));
  PetscFunctionReturn(PETSC_SUCCESS);
}
