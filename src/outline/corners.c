#include "outline/corners.h"

#include <math.h>

static const PetscReal sharp  = 35 * PETSC_PI / 180;  /* a larger turn is always a corner */
static const PetscReal slight = 0.5 * PETSC_PI / 180; /* a smaller turn never is */

/* At constant curvature, a point turns at most twice as much as a neighbour, however uneven the steps. The nose of a
   thin aerofoil, at the classical stations, turns up to ten times as much; a wedge, a hundred times. */
static const PetscReal far_more = 4, far_more_at_nose = 15;

/* A gap is so many times longer than the steps beside it, and a long one is this share of the size. */
static const PetscReal gap_ratio = 8, long_gap = 0.05;

/* For many rounded points, turns are measured between chords ("arms") of these lengths, in units of rounding. The
   shortest detects sharp corners, and the longer ones ever slighter corners between straight sides. */
static const PetscReal arm_lengths[] = {16, 128, 1024};

/* The relative error of an arm's two ends, in units of rounding: √2, with a margin. */
static const PetscReal jitter = 1.5;

/* A step that cuts a corner is no longer than its neighbours, but for uneven sampling. */
static const PetscReal even_steps = 1.5;

typedef struct {
  PetscInt  back, ahead; /* how many steps the arms have */
  PetscReal turn, noise; /* the size of the turn between them, and how much of it rounding could make */
} Bend;

static Bend Measure(const FbPoints *points, PetscInt i, PetscInt back, PetscInt ahead)
{
  const FbVec2    at  = FbPointAt(points, i);
  const PetscReal in  = FbSeparation(at, FbPointAt(points, i - back)),
                  out = FbSeparation(at, FbPointAt(points, i + ahead));

  if (in == 0 || out == 0) return (Bend){back, ahead, 0, 0};
  return (Bend){back, ahead, fabs(FbPointsTurnOver(points, i - back, i, i + ahead)),
                jitter * points->rounding * (1 / in + 1 / out)};
}

/* Measures the turn at every point, between arms of the fewest steps whose lengths add up to `length`. */
static void MeasureAll(const FbPoints *points, PetscReal length, Bend bends[])
{
  const PetscInt most = PetscMax(points->count / 8, 1);
  PetscInt       tail = 0, head = 0;
  PetscReal      behind = 0, before = 0;

  for (; points->closed && -tail < most && behind <= length; tail--) behind += FbPointsStep(points, tail - 1);
  for (PetscInt i = 0; i < points->count; i++) {
    for (; head <= i || (before < length && head - i < most); head++) before += FbPointsStep(points, head);
    for (; tail < i - 1 && (behind - FbPointsStep(points, tail) >= length || i - tail > most); tail++)
      behind -= FbPointsStep(points, tail);
    bends[i] = Measure(points, i, PetscMax(i - tail, 1), head - i);
    behind += FbPointsStep(points, i);
    before -= FbPointsStep(points, i);
  }
}

static PetscInt Index(const FbPoints *points, PetscInt i)
{
  return points->closed ? FbWrap(i, points->count) : PetscClipInterval(i, 0, points->count - 1);
}

/* The larger turn at the ends of the arms, or so many arms away. */
static PetscReal TurnBeside(const FbPoints *points, const Bend bends[], PetscInt i, int arms)
{
  PetscInt left = i, right = i;

  for (int k = 0; k < arms; k++) {
    left  = Index(points, left - bends[left].back);
    right = Index(points, right + bends[right].ahead);
  }
  return PetscMax(bends[left].turn, bends[right].turn);
}

/* Whether no point within the arms turns more, or is a corner already. */
static int IsPeak(const FbPoints *points, const Bend bends[], const PetscBool marks[], PetscInt i)
{
  for (PetscInt k = 1 - bends[i].back; k < bends[i].ahead; k++)
    if (marks[Index(points, i + k)] || bends[Index(points, i + k)].turn > bends[i].turn) return 0;
  return 1;
}

static int IsStraight(const FbPoints *points, PetscInt from, PetscInt to)
{
  const FbVec2 start = FbPointAt(points, from), chord = FbPlus(FbPointAt(points, to), -1, start);

  for (PetscInt i = from + 1; i < to; i++)
    if (fabs(FbCross(chord, FbPlus(FbPointAt(points, i), -1, start))) > 2 * jitter * points->rounding * FbNorm(chord))
      return 0;
  return 1;
}

/* Whether the turn far exceeds those nearby. A sampled corner may be split between two points, so those are skipped. */
static int StandsOut(const FbPoints *points, const Bend bends[], PetscInt i)
{
  const int arms = points->count >= FB_MANY_POINTS ? 2 : 1;

  return bends[i].turn > slight + bends[i].noise && bends[i].turn > far_more * TurnBeside(points, bends, i, arms);
}

static void MarkSharp(const FbPoints *points, const Bend bends[], PetscBool marks[])
{
  const FbExtent box = FbExtentOf(points->count, points->at);

  for (PetscInt i = 0; i < points->count; i++) {
    const int is_sharp = bends[i].turn > sharp, in_front = 2 * points->at[i].x < box.low.x + box.high.x;
    int       corner;

    if (points->aerofoil && in_front)
      corner = is_sharp && bends[i].turn > far_more_at_nose * TurnBeside(points, bends, i, 1);
    else corner = is_sharp || (!points->aerofoil && StandsOut(points, bends, i));
    if (corner && IsPeak(points, bends, marks, i)) marks[i] = PETSC_TRUE;
  }
}

static void MarkSlight(const FbPoints *points, const Bend bends[], PetscBool marks[])
{
  for (PetscInt i = 0; i < points->count; i++)
    if (bends[i].back + bends[i].ahead > 2 && StandsOut(points, bends, i) && IsPeak(points, bends, marks, i) &&
        IsStraight(points, i - bends[i].back, i) && IsStraight(points, i, i + bends[i].ahead))
      marks[i] = PETSC_TRUE;
}

/* Whether the step from corner i to its neighbour j cuts across the true corner, where the steps on either side
   meet. */
static int CutsCorner(const FbPoints *points, PetscInt i, PetscInt j, FbVec2 *corner)
{
  const PetscInt  way = j - i;
  const FbVec2    a = FbPointAt(points, i), b = FbPointAt(points, j), cut = FbPlus(b, -1, a);
  const FbVec2    in = FbPlus(a, -1, FbPointAt(points, i - way)), out = FbPlus(FbPointAt(points, j + way), -1, b);
  const Bend      bend   = Measure(points, j, 1, 1);
  const PetscReal beyond = PetscMax(fabs(FbPointsTurn(points, j + way)), fabs(FbPointsTurn(points, i - way)));

  if (bend.turn <= slight + bend.noise || bend.turn <= far_more * beyond || FbCross(in, out) == 0) return 0;

  /* a + s in = b - r out. An even sampling would have taken one step for both parts. */
  const PetscReal s = FbCross(cut, out) / FbCross(in, out), r = FbCross(in, cut) / FbCross(in, out);
  const PetscReal longer = PetscMax(FbNorm(in), FbNorm(out)), shorter = PetscMin(FbNorm(in), FbNorm(out));
  *corner = FbPlus(a, s, in);
  return s > 0 && r > 0 && s + r <= even_steps && longer <= even_steps * shorter &&
         FbPointsStep(points, way > 0 ? j + 1 : j - 2) <= even_steps * longer;
}

static void Sharpen(FbPoints *points, PetscBool marks[])
{
  for (PetscInt i = 0; i < points->count; i++)
    for (PetscInt j = i - 1; marks[i] && j <= i + 1; j += 2) {
      FbVec2 corner;

      if (!CutsCorner(points, i, j, &corner)) continue;
      points->at[i]           = corner;
      marks[Index(points, j)] = PETSC_FALSE;
      break;
    }
}

/* Whether the step from `end` to `end - way` is a line that short steps leave along its tangent, as at a fillet. On a
   smooth curve, the long step would turn far more than they do. */
static int IsTangentLine(const FbPoints *points, PetscInt end, PetscInt way)
{
  const PetscReal length = FbSeparation(FbPointAt(points, end), FbPointAt(points, end - way));
  const PetscReal reach  = FbSeparation(FbPointAt(points, end), FbPointAt(points, end + 2 * way));
  const Bend      next   = Measure(points, end + way, 1, 1);

  return reach > 0 && 2 * length > gap_ratio * reach && length > arm_lengths[1] * points->rounding &&
         fabs(FbPointsTurn(points, end)) <= next.turn + next.noise;
}

static void MarkGaps(const FbPoints *points, PetscBool marks[])
{
  const PetscReal size = FbPointsSize(points);

  for (PetscInt i = 0; i < FbPointsSteps(points); i++) {
    const PetscReal step   = FbPointsStep(points, i);
    const PetscReal beside = PetscMax(FbPointsStep(points, i - 1), FbPointsStep(points, i + 1));

    if ((step > long_gap * size && step > gap_ratio * beside) || IsTangentLine(points, i, -1) ||
        IsTangentLine(points, i + 1, 1))
      marks[i] = marks[Index(points, i + 1)] = PETSC_TRUE;
  }
}

PetscErrorCode FbCornersMark(FbPoints *points, PetscBool marks[])
{
  const int       sampled = points->count >= FB_MANY_POINTS && !points->aerofoil;
  const PetscReal unit    = sampled ? points->rounding : 0;
  Bend           *bends;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(points->count, &bends));
  MeasureAll(points, arm_lengths[0] * unit, bends);
  MarkSharp(points, bends, marks);
  if (sampled) Sharpen(points, marks);
  for (size_t k = 1; unit > 0 && k < PETSC_STATIC_ARRAY_LENGTH(arm_lengths); k++) {
    MeasureAll(points, arm_lengths[k] * unit, bends);
    MarkSlight(points, bends, marks);
  }
  if (!points->aerofoil) MarkGaps(points, marks);
  PetscCall(PetscFree(bends));
  PetscFunctionReturn(PETSC_SUCCESS);
}
