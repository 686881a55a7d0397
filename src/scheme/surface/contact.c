#include "scheme/surface/contact.h"

#include "problem/obstacle.h"

/* The sign that a balance has where the boundary would move inward. */
static void FindYield(FbBasePoint at, const FbSurfacePoint *point, void *context)
{
  PetscReal **next = context;

  (void)at;
  *(*next)++ = point->problem->yield != 0 ? point->problem->yield : copysign(1, point->steepness);
}

static void ClearRow(FbSurfaceJacobian *jacobian, int equation, PetscInt row)
{
  for (int c = 0; c < FB_SURFACE_COLUMNS; c++) {
    const FbBand *block = &jacobian->blocks[equation][c];

    for (PetscInt l = -block->half_width; l <= block->half_width && block->rows; l++) FbBandRow(block, row)[l] = 0;
  }
}

static void SetEntry(FbSurfaceJacobian *jacobian, int equation, int column, PetscInt row, PetscInt along,
                     PetscReal entry)
{
  *FbBlockAt(&jacobian->boundary->patch->space, &jacobian->blocks[equation][column], row, along, 0) = entry;
  jacobian->filled[equation][column]                                                                = PETSC_TRUE;
}

/* Where a side with a value runs straight on into the contact, the map has no inverse, and u no slope to give q. That
   is taken from the next coefficient. */
static void ExtendFlux(const FbSurfaceEquations *boundary, PetscInt row, PetscReal size, PetscReal equations[],
                       FbSurfaceJacobian *jacobian)
{
  const FbPatch    *patch = boundary->patch;
  const FbBaseIndex at    = FbBaseIndexOf(patch->space.own, row);
  const int         end = at.i > 0, inward = end ? -1 : 1;

  if (FbAxisHas(&patch->space.axis[FB_ALONG], at.i - inward) || !boundary->layout->has_q ||
      !FbProblemHasValue(patch->problem, FB_ALONG, end) || FbNorm(patch->problem->walls[end].lean) == 0)
    return;
  equations[FbSurfaceRow(boundary->layout, FB_SURFACE_VALUE, row)] =
      size * (*FbGhostedAt(&patch->q, at.i, at.j, 0) - *FbGhostedAt(&patch->q, at.i + inward, at.j, 0));
  if (!jacobian) return;
  ClearRow(jacobian, FB_SURFACE_VALUE, row);
  SetEntry(jacobian, FB_SURFACE_VALUE, FB_SURFACE_Q, row, 0, size);
  SetEntry(jacobian, FB_SURFACE_VALUE, FB_SURFACE_Q, row, inward, -size);
}

/* A control point. Its balance times `sign` is the push toward the obstacle. */
typedef struct {
  PetscReal sign, gap, rate; /* the last is that of the gap, by s */
  PetscReal steepness;       /* of the obstacle under a water table: the square of the sine of its slope */
} Control;

/* `pushes` gets those of the points that touch the obstacle, and NaN for the others. */
static PetscErrorCode Examine(const FbSurfaceEquations *boundary, const FbMotion *motion, const PetscReal balances[],
                              Control controls[], PetscReal pushes[], FbFault *fault)
{
  const FbPatch *patch = boundary->patch;
  PetscReal     *next  = pushes;
  FbVec2         gradient;

  PetscFunctionBeginUser;
  PetscCall(FbSurfaceVisit(boundary, patch->space.greville, PETSC_FALSE, FindYield, &next, &(FbFault){0}));
  for (PetscInt k = 0; k < boundary->layout->s_count; k++) {
    const FbRuling ruling  = FbPatchControlRuling(patch, FbBaseAt(patch->space.greville, k));
    Control       *control = &controls[k];

    PetscCall(FbObstacleGap(patch->problem, FbRulingTop(&ruling), &control->gap, &gradient, fault));
    control->rate      = FbDot(gradient, FbMotionOf(motion, FbBaseIndexOf(patch->space.own, k), &ruling));
    control->steepness = patch->problem->is_seepage ? PetscSqr(gradient.x) / FbDot(gradient, gradient) : 0;
    control->sign      = pushes[k] * (patch->problem->side * control->rate > 0 ? 1 : -1);
    pushes[k]          = FbGapIsClosed(patch->problem, control->gap) ? control->sign * balances[k] : NAN;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beside a singularity the pushes swing from one point to the next. So a point between two that touch is held by their
   pushes too, which tests the inequality with a function twice as wide. Down a steep face the conditions only carry the
   curve along, and a point that is let go alone moves the wrong way. So there one neighbour will do. */
static PetscReal Support(const FbAxis *axis, const FbGhosted *pushes, FbBaseIndex at, PetscReal steepness)
{
  if (!FbAxisHas(axis, at.i - 1) || !FbAxisHas(axis, at.i + 1)) return 0;
  const PetscReal before = *FbGhostedAt(pushes, at.i - 1, at.j, 0), after = *FbGhostedAt(pushes, at.i + 1, at.j, 0);

  return fmax(isnan(before + after) ? steepness * fmax(before, after) : before + after, 0);
}

PetscErrorCode FbContactImpose(const FbSurfaceEquations *boundary, const FbMotion *motion, PetscReal equations[],
                               FbSurfaceJacobian *jacobian, FbFault *fault)
{
  const FbSpace   *space   = &boundary->patch->space;
  const FbProblem *problem = boundary->patch->problem;
  const PetscInt   count   = boundary->layout->s_count;
  PetscReal       *owned, *balances = FbLayoutS(boundary->layout, equations);
  Control         *controls;
  FbGhosted        pushes;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(count, &controls, count, &owned));
  if (count) PetscCall(Examine(boundary, motion, balances, controls, owned, fault));
  PetscCall(FbGhostedDuplicate(&motion->s, &pushes));
  PetscCall(FbGhostedFill(&pushes, owned));
  for (PetscInt k = 0; k < count; k++) {
    const FbBasePoint at      = FbBaseAt(space->greville, k);
    const Control     control = controls[k];
    const PetscReal   width   = at.on[FB_ALONG]->weight * problem->field_scale.x / problem->depth;
    const PetscReal   size    = /* about the push's derivative by the gap */
        at.on[FB_LATERAL]->weight * width * PetscPowRealInt(1 + 1 / width, FbBalanceOrder(problem));
    const PetscReal support =
        isnan(owned[k]) ? 0 : Support(&space->axis[FB_ALONG], &pushes, FbBaseIndexOf(space->own, k), control.steepness);
    const PetscBool touches = (PetscBool)(size * control.gap < control.sign * balances[k] + support);

    ExtendFlux(boundary, k, FbBaseWeight(at) * problem->span, equations, jacobian);
    if (touches) balances[k] = control.sign * size * control.gap;
    if (!touches || !jacobian) continue;
    ClearRow(jacobian, FB_SURFACE_CURVE, k);
    SetEntry(jacobian, FB_SURFACE_CURVE, FB_SURFACE_MOVE, k, 0, control.sign * size * control.rate);
    SetEntry(jacobian, FB_SURFACE_CURVE, FB_SURFACE_SHAPE, k, 0, control.sign * size * control.rate);
  }
  PetscCall(FbGhostedDestroy(&pushes));
  PetscCall(PetscFree2(controls, owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}
