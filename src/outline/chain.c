#include "outline/chain.h"

#include "base/extent.h"
#include "outline/polygon.h"

#include <math.h>

/* An arc with a smaller bulge equals its chord, to rounding. */
static const PetscReal least_bulge = 1e-12;

PetscErrorCode FbChainDestroy(FbChain *chain)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(chain->arcs));
  *chain = (FbChain){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbChainAdd(FbChain *chain, const FbArc *arc)
{
  const FbArc copy = *arc; /* the arc may lie in the array that is reallocated */

  PetscFunctionBeginUser;
  if (chain->count == FB_MAX_ARCS) {
    chain->overflowed = PETSC_TRUE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (chain->count == chain->room) {
    chain->room = 2 * chain->room + 8;
    PetscCall(PetscRealloc((size_t)chain->room * sizeof copy, &chain->arcs));
  }
  chain->arcs[chain->count++] = copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbChainAddLine(FbChain *chain, FbVec2 from, FbVec2 to)
{
  const FbArc line = {
      .degree = 1, .points = {from, to}, .weights = {1, 1}, .piece = FbChainNewPiece(chain), .width = 1};

  PetscFunctionBeginUser;
  if (from.x != to.x || from.y != to.y) PetscCall(FbChainAdd(chain, &line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The inner Bézier points lie a third of the width along the tangents at the ends. */
PetscErrorCode FbChainAddHermite(FbChain *chain, PetscInt piece, PetscReal width, FbJet from, FbJet to)
{
  const FbArc arc = {.degree  = 3,
                     .points  = {from.value, FbPlus(from.value, width / 3, from.first),
                                 FbPlus(to.value, -width / 3, to.first), to.value},
                     .weights = {1, 1, 1, 1},
                     .piece   = piece,
                     .width   = width};

  return FbChainAdd(chain, &arc);
}

/* Equal parts of at most a third of a turn, which keeps the weights at 1/2 or more. */
static int Parts(PetscReal sweep)
{
  return 1 + (fabs(sweep) > 2 * PETSC_PI / 3) + (fabs(sweep) > 4 * PETSC_PI / 3);
}

static FbArc Elliptic(PetscInt piece, PetscReal half_angle, FbVec2 from, FbVec2 apex, FbVec2 to)
{
  return (FbArc){2, {from, apex, to}, {1, cos(half_angle), 1}, fabs(half_angle), piece, 1};
}

static FbVec2 OnEllipse(FbVec2 centre, FbVec2 a, FbVec2 b, PetscReal angle, PetscReal scale)
{
  return FbPlus(FbPlus(centre, scale * cos(angle), a), scale * sin(angle), b);
}

PetscErrorCode FbChainAddEllipse(FbChain *chain, FbVec2 centre, FbVec2 a, FbVec2 b, PetscReal start, PetscReal sweep)
{
  const PetscInt  piece = FbChainNewPiece(chain);
  const PetscReal half  = sweep / (2 * Parts(sweep));

  PetscFunctionBeginUser;
  for (int k = 0; k < Parts(sweep); k++) {
    const FbArc arc = Elliptic(piece, half, OnEllipse(centre, a, b, start + 2 * k * half, 1),
                               OnEllipse(centre, a, b, start + (2 * k + 1) * half, 1 / cos(half)),
                               OnEllipse(centre, a, b, start + (2 * k + 2) * half, 1));

    PetscCall(FbChainAdd(chain, &arc));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbChainAddBulge(FbChain *chain, FbVec2 from, FbVec2 to, PetscReal bulge)
{
  const PetscReal sweep = 4 * atan(bulge);
  const FbVec2    half = FbScaled(0.5, FbPlus(to, -1, from)), middle = FbPlus(from, 1, half);

  PetscFunctionBeginUser;
  if (fabs(bulge) < least_bulge || FbNorm(half) == 0) {
    PetscCall(FbChainAddLine(chain, from, to));
  } else if (Parts(sweep) == 1) { /* without the centre, which may be too far away to be accurate */
    const FbArc arc =
        Elliptic(FbChainNewPiece(chain), sweep / 2, from, FbPlus(middle, -tan(sweep / 2), FbPerp(half)), to);

    PetscCall(FbChainAdd(chain, &arc));
  } else {
    const FbVec2 centre = FbPlus(middle, (1 / bulge - bulge) / 2, FbPerp(half)), radius = FbPlus(from, -1, centre);

    PetscCall(FbChainAddEllipse(chain, centre, radius, FbPerp(radius), 0, sweep));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbChainReverse(FbChain *chain, PetscInt first, PetscInt end)
{
  for (PetscInt k = first; k < end; k++) FbArcReverse(&chain->arcs[k]);
  for (PetscInt low = first, high = end - 1; low < high; low++, high--) {
    const FbArc arc = chain->arcs[low];

    chain->arcs[low]  = chain->arcs[high];
    chain->arcs[high] = arc;
  }
}

PetscReal FbChainSize(const FbChain *chain)
{
  FbExtent box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

  for (PetscInt a = 0; a < chain->count; a++)
    for (int k = 0; k <= chain->arcs[a].degree; k++) {
      const FbVec2 point = chain->arcs[a].points[k];

      if (!isfinite(point.x + point.y + chain->arcs[a].weights[k])) return NAN;
      box = FbExtentUnion(box, (FbExtent){point, point});
    }
  return chain->count ? FbExtentSize(box) : 0;
}

PetscReal FbChainArea(const FbChain *chain)
{
  PetscReal area = 0;

  for (PetscInt k = 0; k < chain->count; k++) area += FbArcArea(&chain->arcs[k], *FbChainStart(chain));
  return area;
}

/* The samples crowd toward the ends of each arc, where the two sides of a thin tip are closest. */
PetscErrorCode FbChainCrosses(const FbChain *chain, PetscBool *crosses, FbVec2 *where)
{
  enum { MOST_SAMPLES = 32, IN_ALL = 100000 };
  const PetscInt on_curve = PetscClipInterval(IN_ALL / PetscMax(chain->count, 1), 1, MOST_SAMPLES);
  FbPolygon      polygon  = {0};

  PetscFunctionBeginUser;
  *crosses = PETSC_FALSE;
  if (!chain->count) PetscFunctionReturn(PETSC_SUCCESS);
  for (const FbArc *arc = chain->arcs; arc < chain->arcs + chain->count; arc++)
    for (PetscInt k = 0; k < (arc->degree > 1 ? on_curve : 1); k++) {
      const PetscReal s = (1 - cos(PETSC_PI * (PetscReal)k / (PetscReal)on_curve)) / 2;

      PetscCall(FbPolygonAdd(&polygon, 0, FbArcEvaluate(arc, s).value));
    }
  PetscCall(FbPolygonAdd(&polygon, 1, *FbChainStart(chain)));
  PetscCall(FbPolygonsMeet(&polygon, &polygon, crosses, where));
  PetscCall(FbPolygonDestroy(&polygon));
  PetscFunctionReturn(PETSC_SUCCESS);
}
