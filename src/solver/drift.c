/* Coefficients are close to values at the Greville points, so differences of them give ∇u to second order. */
#include "solver/drift.h"

static PetscReal Greville(const FbAxis *axis, PetscInt function)
{
  return FbAxisPosition(axis, FbAxisGreville(axis, function));
}

/* Weights of the differences from the coefficient before, and to the one after. */
typedef struct {
  PetscReal before, after;
} Difference;

/* Each difference is a coefficient of the derivative. They are blended so that the slope of a parabola is exact. */
static Difference DifferenceAt(const FbAxis *axis, PetscInt i)
{
  const PetscReal here = Greville(axis, i);

  if (!FbAxisHas(axis, i - 1)) return (Difference){0, 1 / (Greville(axis, i + 1) - here)};
  if (!FbAxisHas(axis, i + 1)) return (Difference){1 / (here - Greville(axis, i - 1)), 0};
  PetscReal extent = 0, offset = 0; /* of the inner knots, and of their mean */

  for (PetscInt e = i - axis->degree + 1; e < i; e++) {
    extent += FbAxisWidth(axis, e);
    offset += extent / (PetscReal)axis->degree;
  }
  const PetscReal share = extent > 0 ? offset / extent : 0.5; /* at a kink, the mean of its two slopes */

  return (Difference){share / (here - Greville(axis, i - 1)), (1 - share) / (Greville(axis, i + 1) - here)};
}

static PetscReal Slope(Difference difference, const PetscReal *u, PetscInt stride)
{
  return difference.before * (u[0] - u[-stride]) + difference.after * (u[stride] - u[0]);
}

/* A stretch of one row of coefficients. */
typedef struct {
  PetscInt          count, stride; /* the second from one row to the next */
  Difference        along;
  const Difference *across;
  const PetscReal  *u;
  FbVec2            move;
} Stretch;

FB_INLINE void DriftOf(FbLineMap map, Stretch row, PetscReal *restrict drift)
{
  for (PetscInt k = 0; k < row.count; k++) {
    const FbFrame frame = FbFrameAt(map, k);
    const FbVec2  gradient =
        FbGradient(frame.xi, frame.eta, Slope(row.along, row.u + k, row.stride), Slope(row.across[k], row.u + k, 1));

    drift[k] = FbDot(gradient, FbFrameChange(map, k, (FbJet){.value = row.move}).point);
  }
}

PetscErrorCode FbDriftFind(const FbPatch *patch, const FbMotion *motion, PetscReal drift[])
{
  const FbSpace *space = &patch->space;
  const FbBox    own   = space->own;
  FbRuling      *rulings;
  Difference    *across;
  PetscReal     *eta;
  FbFrames       frames;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(own.count[0], &rulings, own.count[1], &across, own.count[1], &eta));
  PetscCall(FbPatchRulings(patch, &space->greville[0], rulings, NULL));
  for (PetscInt k = 0; k < own.count[1]; k++) {
    across[k] = DifferenceAt(&space->axis[1], own.start[1] + k);
    eta[k]    = space->greville[1].points[k].position;
  }
  for (PetscInt row = 0; row < own.count[0]; row++)
    for (PetscInt first = 0; first < own.count[1]; first += FB_TILE_POINTS) {
      const PetscInt i       = own.start[0] + row;
      const Stretch  stretch = {
           .count  = PetscMin(own.count[1] - first, FB_TILE_POINTS),
           .stride = patch->u.box.count[1],
           .along  = DifferenceAt(&space->axis[0], i),
           .across = across + first,
           .u      = FbWindowAt(&patch->u, i, own.start[1] + first),
           .move   = FbScaled(1 / patch->problem->value_scale, FbMotionOf(motion, i, &rulings[row]).value)};
      const FbLineMap map = FbMapLine(patch->map, &rulings[row], 1, stretch.count, eta + first, &frames);

      FB_FOR_MAP(DriftOf, &map, stretch, drift + row * own.count[1] + first);
    }
  PetscCall(PetscFree3(rulings, across, eta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbDriftAdd(FbBox own, const PetscReal drift[], const FbWindow *s, PetscReal u[])
{
  for (PetscInt row = 0; row < own.count[0]; row++)
    FbAccumulate(1, FbWindowAt(s, own.start[0] + row, 0), drift + row * own.count[1], 0, own.count[1],
                 u + row * own.count[1]);
}
