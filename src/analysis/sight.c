/* On each element of the two curves, the equations see a datum as the polynomial through its values at the Gauss
   points. That is held against far finer samples. */
#include "analysis/sight.h"

#include "analysis/measure.h"
#include "base/traps.h"

#include <petscdt.h>

enum { SAMPLES = 4096, LEAST_SAMPLES = 3 };             /* along the whole curve, and on one element */
enum { SOURCE_POINTS = 16, SOURCE_ELEMENTS = 96 * 96 }; /* to an element and axis; a finer mesh has enough of its own */

static const PetscReal unlike = 0.1; /* of its range on an element: a datum this far from the polynomial is not seen */

/* A turn between two samples is a corner if it is over the first, and so many times the turns nearby. */
static const PetscReal least_turn = 1e-3, spike = 20;

/* The data on the curves, each as the length that it amounts to. The fixed curve has two. */
enum { BED_X, BED_Y, FIXED_VALUE, FREE_VALUE, FLUX, TRACKS };
static const FbDatum data[TRACKS] = {FB_FIXED_CURVE, FB_FIXED_CURVE, FB_FIXED_VALUE, FB_FREE_VALUE, FB_FLUX};

/* Each element has its nodes first, and then its samples. */
typedef struct {
  PetscInt   count;
  PetscReal *position, *x, *y, *values[TRACKS]; /* x and y are those of the free curve */
  FbJet     *feet;
} Points;

static PetscInt SamplesOf(PetscReal width)
{
  return width > 0 ? PetscMax((PetscInt)(SAMPLES * width), LEAST_SAMPLES) : 0;
}

/* Lagrange's polynomials of some nodes. */
static void FindWeights(PetscInt count, const PetscReal nodes[], PetscReal at, PetscReal weights[])
{
  for (PetscInt i = 0; i < count; i++) {
    PetscReal above = 1, below = 1;

    for (PetscInt j = 0; j < count; j++) {
      above *= j == i ? 1 : at - nodes[j];
      below *= j == i ? 1 : nodes[i] - nodes[j];
    }
    weights[i] = above / below;
  }
}

static PetscReal Combine(PetscInt count, const PetscReal weights[], const PetscReal values[])
{
  PetscReal sum = values[0];

  for (PetscInt k = 1; k < count; k++) sum += weights[k] * (values[k] - values[0]);
  return sum;
}

static PetscErrorCode Evaluate(const FbPatch *patch, Points *points)
{
  const FbProblem  *problem = patch->problem;
  PetscReal *const *values  = points->values;
  FbFault           ignored = {0};

  PetscFunctionBeginUser;
  PetscCall(FbPatchFeet(patch, 0, points->count, points->position, points->feet, &ignored));
  for (PetscInt k = 0; k < points->count; k++) {
    values[BED_X][k] = points->feet[k].value.x;
    values[BED_Y][k] = points->feet[k].value.y;
  }
  for (int track = FIXED_VALUE; track < TRACKS; track++) {
    const PetscReal length = problem->depth / problem->value_scale * (track == FLUX ? problem->depth : 1);

    PetscCall(FbProblemValues(problem, data[track], points->count, track == FIXED_VALUE ? values[BED_X] : points->x,
                              track == FIXED_VALUE ? values[BED_Y] : points->y, values[track], &ignored));
    for (PetscInt k = 0; k < points->count; k++) values[track][k] *= length;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The effect of a misfit is its area over the depth, as for a low bump, or its square, as for a thin plate. */
static void Judge(const FbPatch *patch, const Points *points, PetscInt first, PetscInt nodes, PetscInt samples,
                  const PetscReal fractions[], FbBlindSpot *spot)
{
  const PetscReal depth = PetscMin(patch->problem->depth, patch->problem->field_scale.x);
  const PetscInt  start = first + nodes, last = start + samples - 1;
  const PetscReal step =
      FbNorm(FbPlus(points->feet[last].value, -1, points->feet[start].value)) / (PetscReal)(samples - 1);
  PetscReal weights[FB_MAX_DEGREE + 1], range[TRACKS] = {0}, area[TRACKS] = {0}, most[TRACKS] = {0};
  PetscInt  at[TRACKS] = {0};

  for (PetscInt k = start; k <= last; k++) {
    FindWeights(nodes, fractions, ((PetscReal)(k - start) + 0.5) / (PetscReal)samples, weights);
    for (int track = 0; track < TRACKS; track++) {
      const PetscReal *values = points->values[track];
      const PetscReal  misfit =
          isfinite(values[k]) ? PetscAbsReal(values[k] - Combine(nodes, weights, values + first)) : depth;

      if (isfinite(values[k])) range[track] = PetscMax(range[track], PetscAbsReal(values[k] - values[first]));
      area[track] += misfit * step;
      if (misfit > most[track]) at[track] = k;
      most[track] = PetscMax(most[track], misfit);
    }
  }
  for (int track = 0; track < TRACKS; track++) {
    const PetscInt  k      = at[track];
    const PetscReal effect = PetscMin(most[track], (area[track] + PetscSqr(most[track])) / depth);

    if (most[track] > unlike * range[track] && effect > spot->effect)
      *spot = (FbBlindSpot){effect, points->position[k],
                            track > FIXED_VALUE ? (FbVec2){points->x[k], points->y[k]} : points->feet[k].value,
                            data[track], PETSC_FALSE};
  }
}

/* The free curve is as smooth as the mesh, so its samples come from its nodes. */
static void Place(const FbPatch *patch, const FbRule *rule, const PetscReal fractions[], Points *points)
{
  const FbAxis  *axis  = &patch->space.axis[0];
  const PetscInt nodes = rule->per_group;
  PetscReal      coordinates[2][3], weights[FB_MAX_DEGREE + 1];

  for (PetscInt e = rule->first_group; e < rule->first_group + rule->groups; e++) {
    const PetscInt first = points->count, samples = SamplesOf(FbAxisWidth(axis, e));

    for (PetscInt q = 0; q < nodes && samples; q++, points->count++) {
      const FbRulePoint *point = &rule->points[(e - rule->first_group) * nodes + q];
      const FbVec2       free  = FbSurfaceJet(&patch->surface, patch->problem, point, coordinates).value;

      points->position[points->count] = point->position;
      points->x[points->count]        = free.x;
      points->y[points->count]        = free.y;
    }
    for (PetscInt k = 0; k < samples; k++, points->count++) {
      const PetscReal fraction = ((PetscReal)k + 0.5) / (PetscReal)samples;

      FindWeights(nodes, fractions, fraction, weights);
      points->position[points->count] = FbAxisPosition(axis, (FbSite){e, fraction});
      points->x[points->count]        = Combine(nodes, weights, points->x + first);
      points->y[points->count]        = Combine(nodes, weights, points->y + first);
    }
  }
}

static PetscErrorCode LookAlongCurves(const FbPatch *patch, FbBlindSpot *spot)
{
  const FbAxis  *axis  = &patch->space.axis[0];
  const FbRange  share = FbPatchCurveShare(patch);
  const PetscInt nodes = axis->degree + 1, room = SAMPLES + share.count * (nodes + LEAST_SAMPLES);
  PetscReal      fractions[FB_MAX_DEGREE + 1], weights[FB_MAX_DEGREE + 1];
  Points         points = {0};
  FbRule         rule;

  PetscFunctionBeginUser;
  PetscCall(PetscDTGaussQuadrature(nodes, 0, 1, fractions, weights));
  PetscCall(FbRuleCreateGauss(axis, nodes, share.first, share.first + share.count, &rule));
  PetscCall(PetscMalloc5(room, &points.feet, room, &points.position, room, &points.x, room, &points.y, TRACKS * room,
                         &points.values[0]));
  for (int track = 1; track < TRACKS; track++) points.values[track] = points.values[0] + track * room;
  Place(patch, &rule, fractions, &points);
  PetscCall(Evaluate(patch, &points));
  for (PetscInt e = share.first, first = 0; e < share.first + share.count; e++) {
    const PetscInt samples = SamplesOf(FbAxisWidth(axis, e));

    if (samples) Judge(patch, &points, first, nodes, samples, fractions, spot);
    first += samples ? nodes + samples : 0;
  }
  PetscCall(PetscFree5(points.feet, points.position, points.x, points.y, points.values[0]));
  PetscCall(FbRuleDestroy(&rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasKink(const FbAxis *axis, PetscReal from, PetscReal to)
{
  for (PetscInt e = FbAxisLocate(axis, from).element; e <= FbAxisLocate(axis, to).element; e++)
    if (FbAxisWidth(axis, e) == 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* No formula shows the corner of a callback, of sqrt(x^2), or one that a parameter has moved. It may lie on a
   breakpoint, where no element sees it, and yet it spoils the order, or collocation's limit. */
static PetscErrorCode LookForCorners(const FbPatch *patch, FbBlindSpot *spot)
{
  const FbAxis *axis    = &patch->space.axis[0];
  const int     wrap    = axis->periodic ? 4 : 0;
  FbFault       ignored = {0};
  PetscReal    *positions, *turns;
  FbJet        *feet;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(SAMPLES + 1, &feet, SAMPLES + 1, &positions, SAMPLES, &turns));
  for (int k = 0; k <= SAMPLES; k++) positions[k] = (PetscReal)k / SAMPLES;
  PetscCall(FbPatchFeet(patch, 0, SAMPLES + 1, positions, feet, &ignored));
  for (int k = 0; k < SAMPLES && !ignored.kind; k++) {
    const FbVec2 in  = FbPlus(feet[k ? k : SAMPLES].value, -1, feet[k ? k - 1 : SAMPLES - 1].value),
                 out = FbPlus(feet[k + 1].value, -1, feet[k].value);

    turns[k] = PetscAbsReal(FbCross(in, out)) / PetscSqrtReal(FbDot(in, in) * FbDot(out, out));
  }
  for (int k = 4 - wrap; k < SAMPLES - 3 + wrap && !ignored.kind; k++) {
    const PetscReal turn   = turns[k % SAMPLES],
                    nearby = PetscMax(turns[FbWrap(k - 2, SAMPLES)], turns[(k + 2) % SAMPLES]);

    if (turn > least_turn && turn > spike * nearby && !HasKink(axis, (k - 2.) / SAMPLES, (k + 2.) / SAMPLES))
      *spot =
          (FbBlindSpot){PETSC_MAX_REAL, positions[k % SAMPLES], feet[k % SAMPLES].value, FB_FIXED_CURVE, PETSC_TRUE};
  }
  PetscCall(PetscFree3(feet, positions, turns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A source that is missed changes the flux by as much, over about a depth's length. */
static PetscErrorCode LookInside(const FbSystem *system, FbBlindSpot *spot)
{
  const FbProblem *problem = system->patch.problem;
  PetscReal        seen, whole;

  PetscFunctionBeginUser;
  if (!problem->has_source || (double)system->method.elements[0] * (double)system->method.elements[1] > SOURCE_ELEMENTS)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbMeasureSource(&system->patch, system->method.degree + 1, &seen));
  PetscCall(FbMeasureSource(&system->patch, SOURCE_POINTS, &whole));
  const PetscReal effect =
      isfinite(whole) ? PetscAbsReal(whole - seen) * problem->depth / problem->value_scale : problem->depth;

  if (effect > spot->effect) *spot = (FbBlindSpot){effect, NAN, {NAN, NAN}, FB_SOURCE, PETSC_FALSE};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Look(const FbSystem *system, FbBlindSpot *spot)
{
  struct {
    double effect;
    int    rank;
  } worst;

  PetscFunctionBeginUser;
  *spot = (FbBlindSpot){0};
  PetscCall(LookAlongCurves(&system->patch, spot));
  if (!system->patch.surface.placed) PetscCall(LookForCorners(&system->patch, spot));
  PetscCall(LookInside(system, spot));
  worst.effect = spot->effect;
  PetscCallMPI(MPI_Comm_rank(system->layout.comm, &worst.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, system->layout.comm));
  PetscCallMPI(MPI_Bcast(spot, sizeof *spot, MPI_BYTE, worst.rank, system->layout.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFindBlindSpot(const FbSystem *system, FbBlindSpot *spot)
{
  PetscFunctionBeginUser;
  FB_CALL_UNTRAPPED(Look(system, spot));
  PetscFunctionReturn(PETSC_SUCCESS);
}
