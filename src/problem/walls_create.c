#include "problem/walls_create.h"

#include "problem/curves.h"
#include "problem/feet.h"
#include "problem/walls.h"

static const PetscReal least_kink = 1e-6; /* a relative jump in the tangent that counts as a corner */
static const PetscReal least_rise = 0.05; /* over its length, of a segment whose parameter is the height */

/* On any other, h is this times the length. A water table ends some fifth of its depth along a drain, and the mesh is
   best if h is alike at both ends. */
static const PetscReal level_pace = 5;

/* At a wider foot, rulings from an evenly divided bed would pass it too flatly to resolve its singularity. */
static const PetscReal flattest_foot = 0.8 * PETSC_PI;

const char *FbWallOption(const FbProblem *problem, int end)
{
  static const char *const files[2] = {"-fb_left_wall_file", "-fb_right_wall_file"};

  return problem->walls[end].shape ? files[end] : FbDatumOptions[FB_LEFT_WALL + end];
}

static PetscErrorCode AddSegment(FbProblem *problem, int end, FbWallSegment segment)
{
  FbWall *wall = &problem->walls[end];

  PetscFunctionBeginUser;
  PetscCheck(wall->count < FB_MOST_WALL_SEGMENTS, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: a wall may have %d corners; simplify it, or join its points by a spline", FbWallOption(problem, end),
             FB_MOST_WALL_SEGMENTS - 1);
  wall->segments[wall->count++] = segment;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Differ(FbVec2 a, FbVec2 b)
{
  return (PetscBool)(FbNorm(FbPlus(a, -1, b)) > least_kink * (FbNorm(a) + FbNorm(b)));
}

/* The foot is the lower end. */
static PetscErrorCode CutShape(FbProblem *problem, int end)
{
  const FbShape   *shape = problem->walls[end].shape;
  const PetscReal *breakpoints;
  const PetscInt   count    = FbShapeBreakpoints(shape, &breakpoints);
  const PetscBool  backward = (PetscBool)(FbShapeEvaluate(shape, 1).value.y < FbShapeEvaluate(shape, 0).value.y);
  PetscReal        from     = backward;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k <= count; k++) {
    const PetscReal to = k == count ? !backward : breakpoints[backward ? count - 1 - k : k];

    if (k < count && !Differ(FbShapeEvaluate(shape, to - 1e-12).first, FbShapeEvaluate(shape, to + 1e-12).first))
      continue;
    const FbVec2 start      = FbShapeEvaluate(shape, from).value,
                 chord      = FbPlus(FbShapeEvaluate(shape, to).value, -1, start);
    const PetscReal extent  = chord.y >= least_rise * FbNorm(chord) ? chord.y : FbNorm(chord) * level_pace;
    FbWallSegment   segment = {{start.y, start.y + extent}, {from, to}, PETSC_TRUE, 0};

    PetscCheck(extent > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s: the outline is closed; give the wall alone, from its foot to its top", FbWallOption(problem, end));
    for (int m = 0; m < 16; m++)
      if (Differ(FbScaled(to - from, FbShapeEvaluate(shape, from + (to - from) * (m + 0.5) / 16).first), chord))
        segment.is_straight = PETSC_FALSE;
    PetscCall(AddSegment(problem, end, segment));
    from = to;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IsNegative(FbField field, PetscReal y, int *negative)
{
  PetscReal value;

  PetscFunctionBeginUser;
  PetscCall(FbFieldValues(field, (FbLocations){.count = 1, .x = &(PetscReal){0}, .y = &y}, &value, NULL));
  *negative = isless(value, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the heights at which a switch of a formula changes sign. They may be in any units, so the scan runs through the
   powers of 2 on both sides of zero. */
static PetscErrorCode AddRoots(FbField field, PetscInt *count, PetscReal roots[])
{
  enum { PER_OCTAVE = 64, OCTAVES = 24, HALF = 2 * OCTAVES * PER_OCTAVE };
  PetscReal before = 0;
  int       was = 0, is = 0;

  PetscFunctionBeginUser;
  for (int k = -HALF; k <= HALF && *count < FB_MOST_WALL_SEGMENTS; k++, was = is) {
    const PetscReal y   = PetscSign(k) * exp2((PetscReal)abs(k) / PER_OCTAVE - OCTAVES);
    PetscReal       low = before, high = before = y;

    PetscCall(IsNegative(field, y, &is));
    if (k == -HALF || is == was) continue;
    for (int m = 0, middle = 0; m < 64; m++) {
      PetscCall(IsNegative(field, (low + high) / 2, &middle));
      *(middle == was ? &low : &high) = (low + high) / 2;
    }
    roots[(*count)++] = high;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindRoots(FbField field, PetscInt *count, PetscReal roots[])
{
  PetscInt switch_count;
  FbField *switches;

  PetscFunctionBeginUser;
  PetscCall(FbFieldSwitches(field, &switch_count, &switches));
  for (PetscInt k = 0; k < switch_count; k++) {
    PetscCall(AddRoots(switches[k], count, roots));
    PetscCall(FbFieldDestroy(&switches[k]));
  }
  PetscCall(PetscFree(switches));
  PetscCall(PetscSortReal(*count, roots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A formula has a corner where abs, min, max or if changes its branch. */
static PetscErrorCode CutFormula(FbProblem *problem, int end)
{
  const FbField field = problem->fields[FB_LEFT_WALL + end];
  FbWall       *wall  = &problem->walls[end];
  PetscReal     roots[FB_MOST_WALL_SEGMENTS];
  PetscInt      count   = 0;
  FbWallSegment segment = {.range = {-INFINITY, INFINITY}, .is_straight = PETSC_TRUE};

  PetscFunctionBeginUser;
  if (field) PetscCall(FbFieldVanishes(field, FB_DYY, &segment.is_straight));
  if (field) PetscCall(FindRoots(field, &count, roots));
  PetscCall(AddSegment(problem, end, segment));
  for (PetscInt k = 0; k < count; k++) {
    const PetscReal y = roots[k], aside = 1e-10 * (y != 0 ? PetscAbsReal(y) : 1);
    const FbJet     below = FbWallPoint(problem, end, wall->count - 1, y - aside),
                above     = FbWallPoint(problem, end, wall->count - 1, y + aside);

    PetscCheck(!Differ(below.value, above.value) || FbNorm(FbPlus(above.value, -1, below.value)) < 1e3 * aside,
               PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: it jumps at the height %g; give a level stretch in %s_file",
               FbWallOption(problem, end), (double)y, FbWallOption(problem, end));
    if (!Differ(below.first, above.first)) continue;
    PetscCheck(!FbProblemNoteParameters(problem, FbFieldExpr(field)), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s: a wall with a corner cannot read a parameter that is followed or sought",
               FbWallOption(problem, end));
    wall->segments[wall->count - 1].range[1] = segment.range[0] = y;
    PetscCall(AddSegment(problem, end, segment));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A first guess that is an outline becomes a table of heights. */
static PetscErrorCode TabulateGuess(FbProblem *problem)
{
  enum { EDGES = 4096 }; /* it is drawn out along the last of them */
  FbOutline *outline = &problem->outlines[1];
  FbPolygon  table   = {0};
  FbFault    fault   = {0};
  PetscBool  graph   = PETSC_TRUE;
  FbJet      jet;

  PetscFunctionBeginUser;
  for (int k = 0; k <= EDGES; k++) {
    const PetscReal own = FbOutlineParameter(problem, outline, (PetscReal)k / EDGES);

    PetscCall(FbProblemTraceOwn(problem, FB_INITIAL_CURVE, 0, 1, &own, NULL, &jet, NULL, &fault));
    if (k && !isgreater(jet.value.x, table.points[k - 1].x)) graph = PETSC_FALSE;
    PetscCall(FbPolygonAdd(&table, (PetscReal)k / EDGES, jet.value));
  }
  PetscCall(FbPolygonDestroy(&outline->polygon));
  outline->polygon = table;
  PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
  PetscCheck(graph, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_initial_curve: between walls the first guess must have one height over each x");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWallsCreate(const FbProblemSpec *spec, FbProblem *problem)
{
  const FbWall *walls = problem->walls;
  FbJet         bed[2];

  PetscFunctionBeginUser;
  PetscCheck(!FbProblemReads(problem, FB_FIXED_CURVE, FB_VAR_BIT(FB_VAR_Z)), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_fixed_curve: between walls the bed must be the same across the width");
  if (spec->has_saved_guess) PetscCall(FbSpecSpan(spec, &problem->saved_span));
  for (int end = 0; end < 2; end++) {
    problem->walls[end].shape = spec->data[FB_LEFT_WALL + end].shape;
    PetscCall((walls[end].shape ? CutShape : CutFormula)(problem, end));
  }
  if (!FbProblemIsGraph(problem, FB_INITIAL_CURVE)) PetscCall(TabulateGuess(problem));
  PetscCall(FbWallsRefresh(problem));
  for (int end = 0; end < 2; end++)
    PetscCheck(isless(walls[end].foot, walls[end].segments[walls[end].first].range[1]), PETSC_COMM_SELF,
               PETSC_ERR_USER_INPUT, "%s: the wall does not meet the fixed curve; let it start there",
               FbWallOption(problem, end));
  PetscCheck(problem->span > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: the walls cross, since the left one stands at x = %g on the fixed curve, and the right one at %g",
             FbWallOption(problem, !FbDatumIsGiven(&spec->data[FB_LEFT_WALL])), (double)walls[0].foot_point.x,
             (double)walls[1].foot_point.x);
  problem->curve_scale.x = problem->span;
  PetscCall(FbProblemTrace(problem, FB_FIXED_CURVE, 2, 2, (PetscReal[]){0, 1}, bed, &(FbFault){0}));
  for (int end = 0; end < 2; end++) {
    FbWall         *wall = &problem->walls[end];
    const PetscReal turn =
        PetscAbsReal(FbAngle(bed[end].first, FbWallPoint(problem, end, wall->first, wall->foot).first));

    wall->foot_angle = end ? PETSC_PI - turn : turn;
    wall->fans       = (PetscBool)(wall->foot_angle > flattest_foot);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far the first guess lies above a point of a wall. */
static PetscErrorCode FindCover(const FbProblem *problem, int end, int segment, PetscReal h, PetscReal *cover)
{
  const FbVec2 point = FbWallPoint(problem, end, segment, h).value;

  PetscFunctionBeginUser;
  PetscCall(FbWallsGuessHeight(problem, point.x, problem->stack.section, cover, &(FbFault){0}));
  *cover -= point.y;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a formula the guess's own h is the right one, and so is that of a saved curve. */
static PetscErrorCode MeetGuess(FbProblem *problem, int end)
{
  FbWall   *wall  = &problem->walls[end];
  int       k     = wall->first;
  PetscReal cover = 0, h;
  FbFault   fault = {0};

  PetscFunctionBeginUser;
  for (; k < wall->count && isfinite(wall->segments[k].range[1]); k++) {
    if (problem->saved_span > 0) {
      PetscCall(FbWallsGuess(problem, end, problem->stack.section, &h, &fault));
      cover = h - wall->segments[k].range[1];
    } else PetscCall(FindCover(problem, end, k, wall->segments[k].range[1], &cover));
    if (!isgreater(cover, PETSC_SMALL * problem->span)) break;
  }
  const FbWallSegment *segment = &wall->segments[PetscMin(k, wall->count - 1)];

  PetscCheck(k < wall->count || !problem->faces[FB_ALONG][end].pins, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: the wall ends at the height %g, and the first guess is pinned %g above that; the water level cannot "
             "lie above the crest",
             FbWallOption(problem, end), (double)FbWallPoint(problem, end, k - 1, segment->range[1]).value.y,
             (double)cover);
  k = PetscMin(k, wall->count - 1);
  PetscCall(FbWallSetEnd(problem, end, k, 0));
  h = -wall->shift;
  if (wall->shape && problem->saved_span == 0) {
    PetscReal low = FbWallStart(wall, k);

    h = segment->range[1];
    for (int m = 0; m < 64; m++) {
      PetscCall(FindCover(problem, end, k, (low + h) / 2, &cover));
      *(isgreater(cover, 0) ? &low : &h) = (low + h) / 2;
    }
  }
  PetscCall(FbWallSetEnd(problem, end, k, h));
  PetscCall(FbWallsGuess(problem, end, problem->stack.section, &h, &fault));
  PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
  PetscCheck(isfinite(FbWallPoint(problem, end, k, h).value.x), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: it is not defined at the height %g of the first guess", FbWallOption(problem, end), (double)h);
  PetscCheck(k > wall->first || h > wall->foot + PETSC_SMALL * problem->span, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_initial_curve: it must meet %s above its foot at (x, y) = (%.6g, %.6g)", FbWallOption(problem, end),
             (double)wall->foot_point.x, (double)wall->foot_point.y);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWallsMeetGuess(FbProblem *problem)
{
  FbPolygon sides[2];
  FbJet     ends[2];
  PetscBool cross;
  FbVec2    where;

  PetscFunctionBeginUser;
  for (int end = 0; end < 2; end++) PetscCall(MeetGuess(problem, end));
  PetscCall(FbProblemTrace(problem, FB_INITIAL_CURVE, 0, 2, (PetscReal[]){0, 1}, ends, &(FbFault){0}));
  const PetscReal top = PetscMax(ends[0].value.y, ends[1].value.y);

  for (int end = 0; end < 2; end++)
    PetscCall(FbWallSample(problem, end, problem->walls[end].first, problem->walls[end].foot, top, &sides[end]));
  cross = PETSC_FALSE;
  if (sides[0].count > 1 && sides[1].count > 1) PetscCall(FbPolygonsMeet(&sides[0], &sides[1], &cross, &where));
  const PetscReal least = PetscMin(problem->walls[0].foot_point.x, ends[0].value.x);

  for (int end = 0; end < 2; end++) PetscCall(FbPolygonDestroy(&sides[end]));
  PetscCheck(!cross, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: the walls cross at (x, y) = (%.6g, %.6g), and the first guess reaches the height %g; the water level "
             "must lie below the crest",
             FbWallOption(problem, 1), (double)where.x, (double)where.y, (double)top);
  PetscCheck(problem->radial.x == 0 || least >= 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: with -fb_axis y it must not reach beyond the axis, and it does to x = %g", FbWallOption(problem, 0),
             (double)least);
  PetscFunctionReturn(PETSC_SUCCESS);
}
