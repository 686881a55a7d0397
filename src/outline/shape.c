#include "outline/shape.h"

#include "base/index.h"

#include <math.h>

/* A share of the size, or an angle, that is zero but for the rounding of a reader's few operations. */
static const PetscReal negligible = 1e-11;

struct FbShape {
  PetscInt   count;
  FbArc     *arcs;
  PetscReal *breaks; /* count + 1, from 0 to 1 */
};

static int GoesStraightOn(const FbArc *arc, const FbArc *next)
{
  const FbVec2 a = FbPlus(arc->points[1], -1, arc->points[0]), b = FbPlus(next->points[1], -1, next->points[0]);

  return arc->degree == 1 && next->degree == 1 && fabs(FbCross(a, b)) < negligible * FbDot(a, b);
}

/* Closes the gap between two arcs. A line's end moves in preference, since a curve would not stay exact. */
static void Snap(FbArc *arc, FbArc *next)
{
  if (arc->degree == 1) arc->points[1] = next->points[0];
  else next->points[0] = FbArcEnd(arc);
}

static void Gather(const FbChain *chain, FbShape *shape)
{
  const PetscReal least = negligible * FbChainSize(chain);

  for (PetscInt k = 0; k < chain->count; k++) {
    FbArc arc = chain->arcs[k];

    if (FbArcLength(&arc) <= least) continue;
    if (shape->count) {
      FbArc *last = &shape->arcs[shape->count - 1];

      Snap(last, &arc);
      if (GoesStraightOn(last, &arc)) {
        last->points[1] = arc.points[1];
        continue;
      }
    }
    shape->arcs[shape->count++] = arc;
  }
}

static void FinishEnds(const FbChain *chain, PetscBool closed, FbShape *shape)
{
  FbArc *first = &shape->arcs[0], *last = &shape->arcs[shape->count - 1];

  if (!closed) {
    first->points[0]           = *FbChainStart(chain);
    last->points[last->degree] = *FbChainEnd(chain);
    return;
  }
  Snap(last, first);
  if (shape->count > 1 && GoesStraightOn(last, first)) {
    first->points[0] = last->points[0];
    shape->count--;
  }
}

static PetscErrorCode ShareParameter(PetscInt pieces, FbShape *shape)
{
  PetscReal *lengths, *widths, *breaks = shape->breaks;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(pieces, &lengths, pieces, &widths));
  for (PetscInt k = 0; k < shape->count; k++) {
    lengths[shape->arcs[k].piece] += FbArcLength(&shape->arcs[k]);
    widths[shape->arcs[k].piece] += shape->arcs[k].width;
  }
  const PetscReal least = negligible * lengths[shape->arcs[0].piece];
  breaks[0]             = 0;
  for (PetscInt k = 0; k < shape->count; k++) {
    const FbArc *arc = &shape->arcs[k];

    /* The floor keeps the breaks apart, however uneven the knots. */
    breaks[k + 1] = breaks[k] + PetscMax(lengths[arc->piece] * (arc->width / widths[arc->piece]),
                                         PetscMax(least, negligible * breaks[k]));
  }
  for (PetscInt k = 1; k <= shape->count; k++) breaks[k] /= breaks[shape->count];
  PetscCall(PetscFree2(lengths, widths));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbShapeCreate(const FbChain *chain, PetscBool closed, FbShape **created)
{
  FbShape *shape;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&shape));
  *created = shape;
  PetscCall(PetscMalloc2(chain->count, &shape->arcs, chain->count + 1, &shape->breaks));
  Gather(chain, shape);
  PetscCheck(shape->count, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "A shape needs an arc of some length");
  FinishEnds(chain, closed, shape);
  PetscCall(ShareParameter(chain->pieces, shape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbShapeDestroy(FbShape **shape)
{
  PetscFunctionBeginUser;
  if (!*shape) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree2((*shape)->arcs, (*shape)->breaks));
  PetscCall(PetscFree(*shape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbJet FbShapeEvaluate(const FbShape *shape, PetscReal t)
{
  const PetscInt  low   = FbFindInterval(shape->count, shape->breaks, t);
  const PetscReal width = shape->breaks[low + 1] - shape->breaks[low];
  const FbJet     jet   = FbArcEvaluate(&shape->arcs[low], (t - shape->breaks[low]) / width);
  return (FbJet){jet.value, FbScaled(1 / width, jet.first), FbScaled(1 / (width * width), jet.second)};
}

PetscInt FbShapeBreakpoints(const FbShape *shape, const PetscReal *breakpoints[])
{
  *breakpoints = shape->breaks + 1;
  return shape->count - 1;
}
