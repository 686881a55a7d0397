#include "outline/fit.h"

#include "band/line_solver.h"

#include <math.h>

enum {
  FIRST_PERIODIC_KNOTS = 8, /* fewer cannot follow even a circle to three digits */
  MOST_ROUNDS          = 40 /* of bisection: twice what a million points need */
};

static PetscInt Degree(const FbPoints *points)
{
  return points->closed ? 3 : PetscMin(3, points->count - 1);
}

/* Knots stand at points, but not at the two beside open ends. With all the others, there are as many coefficients as
   points, and the fit is the not-a-knot interpolant; so any choice of them has a single solution. */
static int MayBeKnot(const FbPoints *points, PetscInt i)
{
  return points->closed || (i > 1 && i < points->count - 2);
}

static void PlaceSites(const FbPoints *points, PetscReal sites[])
{
  const PetscInt steps = FbPointsSteps(points);

  sites[0] = 0;
  for (PetscInt i = 0; i < steps; i++) sites[i + 1] = sites[i] + FbPointsStep(points, i);
  for (PetscInt i = 1; i <= steps; i++) sites[i] /= sites[steps];
}

static PetscErrorCode SetKnots(const FbPoints *points, const PetscBool is_knot[], FbFit *fit)
{
  PetscInt   elements = 0;
  PetscReal *breaks;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(points->count + 1, &breaks));
  for (PetscInt i = 0; i < FbPointsSteps(points); i++)
    if (is_knot[i]) breaks[elements++] = fit->sites[i];
  breaks[elements] = 1;
  PetscCall(FbAxisDestroy(&fit->axis));
  PetscCall(FbAxisCreate(Degree(points), elements, points->closed, breaks, &fit->axis));
  PetscCall(PetscFree(breaks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The normal equations Σᵢ Nₖ(tᵢ) Σₗ Nₗ(tᵢ) cₗ = Σᵢ Nₖ(tᵢ) (pᵢ - origin - tᵢ drift), with the right sides in x and y. */
static void Assemble(const FbPoints *points, FbFit *fit, FbBand *band)
{
  const FbAxis *axis = &fit->axis;

  for (PetscInt k = 0; k < axis->size; k++) fit->x[k] = fit->y[k] = 0;
  for (PetscInt i = 0; i < points->count; i++) {
    const FbSite site = FbAxisLocate(axis, fit->sites[i]);
    const FbVec2 rest = FbPlus(FbPlus(points->at[i], -1, fit->origin), -fit->sites[i], fit->drift);
    FbBasis      basis;

    FbAxisBasis(axis, site, basis);
    for (PetscInt k = 0; k <= axis->degree; k++) {
      const PetscInt row = FbWrap(site.element + k, axis->size);

      for (PetscInt l = 0; l <= axis->degree; l++) FbBandRow(band, row)[l - k] += basis[0][k] * basis[0][l];
      fit->x[row] += basis[0][k] * rest.x;
      fit->y[row] += basis[0][k] * rest.y;
    }
  }
  if (points->closed) return;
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

/* Only the distance across the curve counts: a miss along it does not change the shape. */
static int Misses(const FbPoints *points, const FbFit *fit, PetscInt from, PetscInt to, PetscReal tolerance)
{
  for (PetscInt i = from; i <= to; i++) {
    const FbJet jet = FbFitEvaluate(fit, fit->sites[i]);

    if (fabs(FbCross(FbPlus(FbPointAt(points, i), -1, jet.value), jet.first)) > tolerance * FbNorm(jet.first)) return 1;
  }
  return 0;
}

/* Halves each interval between knots in which the fit misses a point. Returns whether there are new knots. */
static int Refine(const FbPoints *points, const FbFit *fit, PetscReal tolerance, PetscBool is_knot[])
{
  const PetscInt steps   = FbPointsSteps(points);
  int            refined = 0;

  for (PetscInt from = 0, to = 1; to <= steps; to++) {
    if (to < steps && !is_knot[to]) continue;

    const PetscInt middle = (from + to + (from == 0)) / 2;
    if (middle > from && middle < to && MayBeKnot(points, middle) && Misses(points, fit, from, to, tolerance)) {
      is_knot[middle] = PETSC_TRUE;
      refined         = 1;
    }
    from = to;
  }
  return refined;
}

PetscErrorCode FbFitCreate(const FbPoints *points, PetscReal tolerance, FbFit *fit)
{
  const PetscInt count = points->count;
  PetscBool     *is_knot;

  PetscFunctionBeginUser;
  *fit = (FbFit){.origin = points->at[0], .drift = FbPlus(FbPointAt(points, FbPointsSteps(points)), -1, points->at[0])};
  PetscCall(PetscMalloc3(count, &fit->x, count, &fit->y, count + 1, &fit->sites));
  PetscCall(PetscCalloc1(count, &is_knot));
  PlaceSites(points, fit->sites);
  for (PetscInt i = 0; i < count; i++) is_knot[i] = (PetscBool)(i == 0 || (tolerance == 0 && MayBeKnot(points, i)));
  for (PetscInt k = 1; points->closed && k < FIRST_PERIODIC_KNOTS; k++)
    is_knot[FbShareStart(count, FIRST_PERIODIC_KNOTS, k)] = PETSC_TRUE;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    PetscCall(SetKnots(points, is_knot, fit));
    PetscCall(Solve(points, fit));
    if (!Refine(points, fit, tolerance, is_knot)) break;
  }
  PetscCall(PetscFree(is_knot));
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
  return (FbJet){FbPlus(fit->origin, 1, FbPlus((FbVec2){x[0], y[0]}, t, fit->drift)),
                 FbPlus((FbVec2){x[1], y[1]}, 1, fit->drift),
                 {x[2], y[2]}};
}

/* The inner Bézier points of a cubic lie a third of its width along the tangents at its ends. */
PetscErrorCode FbChainAddFit(FbChain *chain, const FbFit *fit)
{
  const PetscInt piece = FbChainNewPiece(chain);

  PetscFunctionBeginUser;
  for (PetscInt e = 0; e < fit->axis.elements; e++) {
    const PetscReal width = FbAxisWidth(&fit->axis, e);
    const FbJet     a = FbFitEvaluate(fit, fit->axis.breaks[e]), b = FbFitEvaluate(fit, fit->axis.breaks[e + 1]);
    const FbArc     arc = {
            .degree  = 3,
            .points  = {a.value, FbPlus(a.value, width / 3, a.first), FbPlus(b.value, -width / 3, b.first), b.value},
            .weights = {1, 1, 1, 1},
            .piece   = piece,
            .width   = width};

    PetscCall(FbChainAdd(chain, &arc));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
