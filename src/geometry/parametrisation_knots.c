/* Lengths here are conformal: the domain is 1 high and `modulus` wide. */
#include "geometry/parametrisation_knots.h"

static const PetscReal widest     = 1. / 8; /* of the whole axis */
static const PetscReal most_turn  = 0.45;   /* of either curve over an element */
static const PetscReal most_ratio = 1.45;   /* of the lengths of an element's halves on either curve */
static const PetscReal most_sag =
    0.05; /* of the depth: how far a spline of control points on the free curve cuts it short */
static const PetscReal narrowest = 1e-9; /* of the axis, below which the chart's values have too few digits */
static const PetscReal steepest  = 2.5;  /* the ratio of neighbouring elements */
static const PetscReal thickest  = 0.3;  /* of a row, and of the change in the logarithm of a ring's radius over one */

/* The first element at a corner, as a share of the way to the next mark or across: for a sharp one and a blunt one. */
static const PetscReal at_sharp = 1. / 48, at_blunt = 1. / 4, blunt = 0.3;

/* The free curve has no features that are much smaller than the depth, but for those of a rough first guess. */
static const PetscReal finest_free = 0.04;

/* Of the last row. Under narrow elements a thick one leaves the free curve a slight kink. */
enum { SURFACE_HALVINGS = 2 };

typedef struct {
  const FbChart *chart;
  PetscInt       degree;
  PetscReal     *turned[2];         /* the sum of the angles at each side's points, up to each */
  PetscReal      ends[2], first[2]; /* in ξ: the two marks in hand, and the widths of the elements there */
  FbKnots       *knots;
} Choice;

static PetscErrorCode SumTurns(const FbPolygon *side, PetscReal *turned[])
{
  const FbVec2 *points = side->points;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(side->count, turned));
  for (PetscInt k = 1; k < side->count; k++)
    (*turned)[k] = (*turned)[k - 1] + (k < side->count - 1 ? PetscAbsReal(FbAngle(FbPlus(points[k], -1, points[k - 1]),
                                                                                  FbPlus(points[k + 1], -1, points[k])))
                                                           : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The length of a side up to a ξ, as a share, and the sum of its angles. The free side of a ring starts anywhere. */
static FbVec2 Travelled(const Choice *choice, int k, PetscReal xi)
{
  const FbChartSide *side  = &choice->chart->side[k];
  const PetscReal    turns = xi < side->polygon.t[0] ? -1 : 0;

  return (FbVec2){turns + FbInterpolateTable(side->polygon.count, side->polygon.t, side->share, xi - turns),
                  turns * choice->turned[k][side->polygon.count - 1] +
                      choice->turned[k][FbPolygonEdge(&side->polygon, xi - turns)]};
}

/* How far down the free curve is felt: all the way, unless a strip is much taller than it is wide. */
static PetscReal Reach(const FbChart *chart)
{
  return chart->kind < FB_CHART_RING && chart->modulus < 0.5 ? chart->modulus : 1;
}

static PetscBool IsTooWide(const Choice *choice, PetscReal from, PetscReal to)
{
  const PetscReal width = to - from, inset = 1e-3 * width; /* leaves out the corners at the ends */
  const PetscReal gaps[2] = {from - choice->ends[0], choice->ends[1] - to};

  if (width < 2 * narrowest) return PETSC_FALSE;
  if (width > widest) return PETSC_TRUE;
  for (int end = 0; end < 2; end++)
    if (width > 1.01 * PetscMax(choice->first[end], gaps[end])) return PETSC_TRUE;
  for (int k = 0; k < 2; k++) {
    const FbVec2 start = Travelled(choice, k, from + inset), middle = Travelled(choice, k, from + width / 2),
                 end     = Travelled(choice, k, to - inset);
    const PetscReal turn = end.y - start.y, ratio = (end.x - middle.x) / (middle.x - start.x),
                    height = width * choice->chart->modulus;
    const PetscBool at_corner =
        (PetscBool)((gaps[0] == 0 && choice->first[0] < 1) || (gaps[1] == 0 && choice->first[1] < 1));

    if (k == 1 && height < finest_free * Reach(choice->chart)) continue;
    if (turn > most_turn ||
        (k == 1 && (PetscReal)(choice->degree + 1) / 24 * turn * height > most_sag * Reach(choice->chart)))
      return PETSC_TRUE;
    if (!(k == 0 && at_corner) && (ratio > most_ratio || ratio < 1 / most_ratio)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as `narrowest` allows */
static PetscErrorCode Divide(const Choice *choice, PetscReal from, PetscReal to)
{
  PetscFunctionBeginUser;
  if (IsTooWide(choice, from, to)) {
    PetscCall(Divide(choice, from, (from + to) / 2));
    PetscCall(Divide(choice, (from + to) / 2, to));
  } else PetscCall(FbKnotsAdd(choice->knots, FbUniformSegment(from, to, 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Width(const FbKnotSegment *stretch)
{
  return stretch->interval[1] - stretch->interval[0];
}

/* Halves the elements that are much wider than a neighbour, until there are none. */
static PetscErrorCode Balance(PetscBool periodic, FbKnots *knots)
{
  PetscFunctionBeginUser;
  for (PetscInt before = 0; before != knots->count;) {
    FbKnots balanced = {0};

    before = knots->count;
    for (PetscInt k = 0; k < before; k++) {
      FbKnotSegment stretch = knots->segments[k], first = stretch;
      PetscReal     least = 1;

      for (PetscInt l = k - 1; l <= k + 1; l++)
        if (periodic || (l >= 0 && l < before)) least = PetscMin(least, Width(&knots->segments[FbWrap(l, before)]));
      if (Width(&stretch) > steepest * least) {
        first.interval[1] = stretch.interval[0] = (stretch.interval[0] + stretch.interval[1]) / 2;
        first.grading[1] = stretch.grading[0] = 1;
        stretch.kink                          = PETSC_FALSE;
        PetscCall(FbKnotsAdd(&balanced, first));
      }
      PetscCall(FbKnotsAdd(&balanced, stretch));
    }
    PetscCall(FbKnotsDestroy(knots));
    *knots = balanced;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first row is as thick as the narrowest element is wide, and the rows double from there. In a tall strip they
   halve toward the free curve instead, unless there is a corner. */
static PetscErrorCode ChooseRows(const FbChart *chart, const FbKnots *along, FbKnots *across)
{
  const PetscReal limit =
      thickest * (chart->kind >= FB_CHART_RING ? PetscMin(1, chart->modulus / FbChartAngle(chart)) : 1);
  PetscReal first = limit, grading = 1, eta = 0;

  PetscFunctionBeginUser;
  for (const FbKnotSegment *stretch = along->segments; stretch < along->segments + along->count; stretch++) {
    first   = PetscMin(first, Width(stretch) * chart->modulus);
    grading = PetscMax(grading, PetscMax(stretch->grading[0], stretch->grading[1]));
  }
  const PetscBool tall = (PetscBool)(Reach(chart) < 1);

  for (PetscReal next = tall && grading == 1 ? limit : first; next - eta < limit && next < 0.5; next *= 2) {
    PetscCall(FbKnotsAdd(across, FbUniformSegment(eta, next, 1)));
    eta = next;
  }
  const PetscReal rest = PetscCeilReal((1 - eta) / limit);

  for (int k = 0; k < rest; k++)
    PetscCall(FbKnotsAdd(
        across, FbUniformSegment(eta + (1 - eta) * k / rest, k + 1 < rest ? eta + (1 - eta) * (k + 1) / rest : 1, 1)));
  for (int k = 0;
       tall ? Width(&across->segments[across->count - 1]) > 4 * first : k < SURFACE_HALVINGS && first < limit / 4;
       k++) {
    FbKnotSegment  *last   = &across->segments[across->count - 1];
    const PetscReal middle = (last->interval[0] + 1) / 2;

    last->interval[1] = middle;
    PetscCall(FbKnotsAdd(across, FbUniformSegment(middle, 1, 1)));
  }
  across->segments[0].grading[0] = grading;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The width of the elements at mark k, or 1 if it is no corner. */
static PetscReal FirstWidth(const FbChart *chart, PetscInt count, const FbMark marks[], PetscInt k)
{
  const PetscBool ring  = (PetscBool)(chart->kind == FB_CHART_RING);
  PetscReal       scale = 1 / chart->modulus;

  if (marks[k].turn == 0) return 1;
  if (k > 0 || ring) scale = PetscMin(scale, k > 0 ? marks[k].xi - marks[k - 1].xi : 1 - marks[count - 2].xi);
  if (k < count - 1 || ring) scale = PetscMin(scale, k < count - 1 ? marks[k + 1].xi - marks[k].xi : marks[1].xi);
  return PetscMin(scale, widest) * (marks[k].turn > blunt ? at_sharp : at_blunt * PetscSqrtReal(blunt / marks[k].turn));
}

PetscErrorCode FbParametrisationChooseKnots(const FbChart *chart, PetscInt count, const FbMark marks[], PetscInt degree,
                                            FbKnots knots[2])
{
  Choice choice = {.chart = chart, .degree = degree, .knots = &knots[0]};

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(SumTurns(&chart->side[k].polygon, &choice.turned[k]));
  for (PetscInt k = 0; k < count - 1; k++) {
    const PetscInt first = knots[0].count;

    for (int end = 0; end < 2; end++) {
      choice.ends[end]  = marks[k + end].xi;
      choice.first[end] = FirstWidth(chart, count, marks, k + end);
    }
    PetscCall(Divide(&choice, marks[k].xi, marks[k + 1].xi));
    knots[0].segments[first].kink                    = marks[k].kink;
    knots[0].segments[first].grading[0]              = marks[k].grading;
    knots[0].segments[knots[0].count - 1].grading[1] = marks[k + 1].grading;
  }
  for (int k = 0; k < 2; k++) PetscCall(PetscFree(choice.turned[k]));
  PetscCall(Balance((PetscBool)(chart->kind == FB_CHART_RING), &knots[0]));
  PetscCall(ChooseRows(chart, &knots[0], &knots[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
