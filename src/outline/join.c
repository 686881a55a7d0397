#include "outline/join.h"

#include "outline/corners.h"
#include "outline/fit.h"
#include "outline/overshoot.h"
#include "outline/smooth.h"
#include "outline/straight.h"

#include <math.h>

enum {
  FEWEST_BETWEEN_CORNERS  = 5, /* one cubic passes through any four points, so they show no smoothness */
  FEWEST_BESIDE_OVERSHOOT = 7, /* a table whose spline overshot lists vertices, unless it has this many in a curve */
  MOST_RETRIES            = 3, /* fits of a run, after the steps that overshot are taken out */
  MOST_CROSSINGS          = 16 /* that are mended in an aerofoil; a tail has one or two */
};

/* As shares of the size: points that are the same; points too close for the normal equations of one spline; and the
   closest that a fit to many exact points is brought. */
static const PetscReal same = 1e-9, crowded = 1e-6, finest = 1e-9;

/* In units of rounding: the shortest step that rounding does not distort, and the residual that it explains. */
static const PetscReal clean_step = 16, noisy_residual = 1;

/* Of the size: a coarser rounding could hide real detail, so the summary reports it. */
static const PetscReal visible = 1e-4;

/* Of an aerofoil's chord: the ends of its sides, as in 1.00000 and 1.00001, that were meant to be one point. */
static const PetscReal same_tail = 1e-4;

typedef struct {
  FbChain  *chain;
  FbJoined *joined;
  FbExtent  box;     /* of all the points */
  PetscBool sampled; /* there are at least FB_MANY_POINTS */
} Work;

static Work Begin(FbPoints *points, FbChain *chain, FbJoined *joined)
{
  const FbExtent box = FbExtentOf(points->count, points->at);

  FbPointsThin(points, PetscMax(same * FbExtentSize(box), points->rounding / 2));
  return (Work){chain, joined, box, (PetscBool)(points->count >= FB_MANY_POINTS)};
}

static PetscErrorCode AddLine(const Work *work, FbVec2 from, FbVec2 to)
{
  PetscFunctionBeginUser;
  PetscCall(FbChainAddLine(work->chain, from, to));
  work->joined->lines++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddLines(const Work *work, const FbPoints *run)
{
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < FbPointsSteps(run); i++) PetscCall(AddLine(work, run->at[i], FbPointAt(run, i + 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Thins a run to the points that its spline is fitted to. Returns whether there are enough for one. */
static int Prepare(const Work *work, FbPoints *run)
{
  const PetscReal clean = PetscMin(clean_step * run->rounding, FbPointsSize(run) / clean_step);

  FbPointsThin(run, PetscMax(crowded * FbExtentSize(work->box), work->sampled ? clean : 0));
  return run->count >= 3;
}

static PetscReal Tolerance(const Work *work, const FbPoints *run)
{
  return work->sampled ? PetscMax(noisy_residual * run->rounding, finest * FbExtentSize(work->box)) : 0;
}

static FbStep MeasureStep(const FbPoints *run, const FbFit *fit, PetscInt i)
{
  const FbVec2 start = run->at[i], chord = FbPlus(FbPointAt(run, i + 1), -1, start);
  FbStep       step = {FbNorm(chord), FbPointsTurn(run, i), 0, (PetscBool)(chord.y == 0)};

  for (int k = 1; k < FB_BULGE_PARTS; k++) {
    const FbVec2 at =
        FbFitEvaluate(fit, fit->sites[i] + (fit->sites[i + 1] - fit->sites[i]) * k / FB_BULGE_PARTS).value;

    step.bulge = PetscMax(step.bulge, fabs(FbCross(chord, FbPlus(at, -1, start))) / step.width);
  }
  return step;
}

/* Marks both ends of each step on which the fit overshoots. */
static PetscErrorCode MarkOvershoots(const Work *work, const FbPoints *run, const FbFit *fit, PetscBool marks[],
                                     PetscBool *any)
{
  const PetscInt count = FbPointsSteps(run);
  const FbVec2   sides = FbPlus(work->box.high, -1, work->box.low);
  FbStep        *steps;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &steps));
  for (PetscInt i = 0; i < count; i++) steps[i] = MeasureStep(run, fit, i);
  for (PetscInt i = 0; i < count; i++)
    if (FbStepOvershoots(count, steps, run->closed, i, PetscMin(sides.x, sides.y), 2 * run->rounding))
      *any = marks[i] = marks[FbWrap(i + 1, run->count)] = PETSC_TRUE;
  PetscCall(PetscFree(steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinBetweenMarks(const Work *work, const FbPoints *points, const PetscBool marks[], int retries);

static PetscErrorCode JoinSmoothly(const Work *work, FbPoints *run, int retries)
{
  PetscBool *marks, overshoots = PETSC_FALSE;
  FbFit      fit;

  PetscFunctionBeginUser;
  if (retries > MOST_RETRIES || !Prepare(work, run)) {
    PetscCall(AddLines(work, run));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscCalloc1(run->count, &marks));
  PetscCall(FbFitCreate(run, Tolerance(work, run), &fit));
  if (!run->aerofoil) PetscCall(MarkOvershoots(work, run, &fit, marks, &overshoots));
  if (!overshoots) PetscCall(FbChainAddFit(work->chain, &fit));
  work->joined->splines += !overshoots;
  PetscCall(FbFitDestroy(&fit));
  if (overshoots) PetscCall(JoinBetweenMarks(work, run, marks, retries + 1));
  PetscCall(PetscFree(marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinRun(const Work *work, const FbPoints *points, PetscInt from, PetscInt to, int retries)
{
  FbPoints   run = {.count = to - from + 1, .rounding = points->rounding, .aerofoil = points->aerofoil};
  FbStraight line;

  PetscFunctionBeginUser;
  if (FbStraightFit(points, from, to, &line)) {
    PetscCall(AddLine(work, FbPointAt(points, from), FbPointAt(points, to)));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc1(run.count, &run.at));
  for (PetscInt i = 0; i < run.count; i++) run.at[i] = FbPointAt(points, from + i);
  if (run.count < (retries ? FEWEST_BESIDE_OVERSHOOT : FEWEST_BETWEEN_CORNERS)) PetscCall(AddLines(work, &run));
  else PetscCall(JoinSmoothly(work, &run, retries));
  PetscCall(PetscFree(run.at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The nearest mark after i, or before it if `way` is -1. An open end counts as one, and closed points must have one. */
static PetscInt NextMark(const FbPoints *points, const PetscBool marks[], PetscInt i, PetscInt way)
{
  do i += way;
  while ((points->closed || (i > 0 && i < points->count - 1)) && !marks[FbWrap(i, points->count)]);
  return i;
}

static PetscErrorCode JoinBetweenMarks(const Work *work, const FbPoints *points, const PetscBool marks[], int retries)
{
  const PetscInt first = points->closed ? NextMark(points, marks, -1, 1) : 0;

  PetscFunctionBeginUser;
  for (PetscInt from = first; from < first + FbPointsSteps(points);) {
    const PetscInt to = NextMark(points, marks, from, 1);

    PetscCall(JoinRun(work, points, from, to, retries));
    from = to;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves a corner to the intersection of its two straight sides, which is more accurate than the rounded point. */
static void IntersectSides(FbPoints *points, const PetscBool marks[])
{
  for (PetscInt i = !points->closed; i < FbPointsSteps(points); i++) {
    FbStraight before, after;

    if (marks[i] && FbStraightFit(points, NextMark(points, marks, i, -1), i, &before) &&
        FbStraightFit(points, i, NextMark(points, marks, i, 1), &after))
      FbStraightMeet(before, after, points->rounding, &points->at[i]);
  }
}

PetscErrorCode FbJoinByLines(FbPoints *points, FbChain *chain, FbJoined *joined)
{
  const Work work = Begin(points, chain, joined);

  PetscFunctionBeginUser;
  PetscCall(AddLines(&work, points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJoinBySpline(FbPoints *points, FbChain *chain, FbJoined *joined)
{
  const Work work = Begin(points, chain, joined);
  FbFit      fit;

  PetscFunctionBeginUser;
  if (!Prepare(&work, points)) {
    PetscCall(AddLines(&work, points));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbFitCreate(points, Tolerance(&work, points), &fit));
  PetscCall(FbChainAddFit(chain, &fit));
  PetscCall(FbFitDestroy(&fit));
  joined->splines++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinAtCorners(const Work *work, FbPoints *points, PetscBool marks[])
{
  FbJoined      *joined  = work->joined;
  const PetscInt before  = joined->lines + joined->splines;
  PetscInt       corners = 0;
  FbStraight     line;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < points->count; i++) corners += marks[i];
  if (corners || !points->closed || FbStraightFit(points, 0, points->count, &line)) {
    marks[0] = (PetscBool)(marks[0] || !corners);
    PetscCall(JoinBetweenMarks(work, points, marks, 0));
  } else PetscCall(JoinSmoothly(work, points, 0));

  const PetscInt added_parts = joined->lines + joined->splines - before;
  joined->corners += points->closed && (corners || added_parts > 1) ? added_parts : PetscMax(added_parts - 1, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Marks both ends of each step that passes over an abscissa. Returns whether any mark is new. */
static int MarkStepsOver(const FbPoints *points, PetscReal x, PetscBool marks[])
{
  int added = 0;

  for (PetscInt i = 0; i < points->count; i++) {
    const PetscInt next = FbWrap(i + 1, points->count);

    if ((points->at[i].x < x) == (points->at[next].x < x)) continue;
    added |= !marks[i] || !marks[next];
    marks[i] = marks[next] = PETSC_TRUE;
  }
  return added;
}

/* Where an aerofoil is thinner than its splines are accurate, its sides cross. Those steps become lines.
   Sides that cross because one overshoots the trailing edge by a last digit are made to end together. */
static PetscErrorCode MarkCrossings(Work work, FbPoints *points, PetscBool marks[])
{
  PetscBool crosses = PETSC_TRUE;

  PetscFunctionBeginUser;
  for (int round = 0; crosses && round < MOST_CROSSINGS; round++) {
    FbChain trial = {0};
    FbVec2  where;

    PetscCall(JoinAtCorners(&(Work){&trial, &(FbJoined){0}, work.box, work.sampled}, points, marks));
    PetscCall(FbChainCrosses(&trial, &crosses, &where));
    PetscCall(FbChainDestroy(&trial));
    if (crosses && FbPointsStep(points, -1) < same_tail * FbExtentSize(work.box))
      points->count--, marks[0] = PETSC_TRUE;
    else crosses = (PetscBool)(crosses && MarkStepsOver(points, where.x, marks));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinExact(FbPoints *points, FbChain *chain, FbJoined *joined)
{
  const Work work = Begin(points, chain, joined);
  PetscBool *marks;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(points->count, &marks));
  PetscCall(FbCornersMark(points, marks));
  if (work.sampled && points->rounding > visible * FbExtentSize(work.box)) joined->rounding = points->rounding;
  if (work.sampled && points->rounding > 0) IntersectSides(points, marks);
  if (points->aerofoil) PetscCall(MarkCrossings(work, points, marks));
  PetscCall(JoinAtCorners(&work, points, marks));
  PetscCall(PetscFree(marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJoinAutomatically(FbPoints *points, FbChain *chain, FbJoined *joined)
{
  PetscFunctionBeginUser;
  PetscCall((points->noise.deviation > 0 ? FbSmoothOutline : JoinExact)(points, chain, joined));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbJoinedNoteDistance(FbJoined joined, char description[], size_t size)
{
  const size_t used = strlen(description);

  if (joined.distance > 0)
    (void)snprintf(description + used, size - used, ", fitted within %.3g as the points have noise",
                   (double)joined.distance);
  else if (joined.rounding > 0)
    (void)snprintf(description + used, size - used, ", fitted within their rounding of %.3g", (double)joined.rounding);
}
