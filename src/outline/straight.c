#include "outline/straight.h"

#include <math.h>

/* In units of rounding. A rounded point is within 0.71 of its line. A corner, found among rounded points or between
   them, may be several off, and the points so near it may belong to the other side. */
static const PetscReal off_line = 1, off_corner = 8;

/* The floating-point error of a distance, as a share of the length. */
static const PetscReal exact = 1e-12;

/* A slight corner may be misplaced by a few points, which a long side leaves out of its fit. */
enum { DOUBTFUL_POINTS = 3, LONG_SIDE = 24 };

static int IsInner(const FbPoints *points, PetscInt from, PetscInt to, PetscInt i)
{
  const FbVec2 at = FbPointAt(points, i);

  if (to - from >= LONG_SIDE && PetscMin(i - from, to - i) <= DOUBTFUL_POINTS) return 0;
  return PetscMin(FbSeparation(at, FbPointAt(points, from)), FbSeparation(at, FbPointAt(points, to))) >
         off_corner * points->rounding;
}

/* Linear regression of the inner points' offsets v from the chord on their positions u along it; with few, the
   chord. */
static FbStraight Regress(const FbPoints *points, PetscInt from, PetscInt to, FbStraight chord, PetscInt *inner)
{
  enum { FEWEST = 8 }; /* points that fix the line better than its two ends do */
  PetscReal n = 0, su = 0, sv = 0, suu = 0, suv = 0;

  for (PetscInt i = from + 1; i < to; i++) {
    const FbVec2    offset = FbPlus(FbPointAt(points, i), -1, chord.point);
    const PetscReal u = FbDot(chord.direction, offset), v = FbCross(chord.direction, offset);

    if (!IsInner(points, from, to, i)) continue;
    n++;
    su += u;
    sv += v;
    suu += u * u;
    suv += u * v;
  }
  *inner = n < FEWEST || n * suu <= su * su ? 0 : (PetscInt)n;
  if (!*inner) return chord;

  const FbVec2 across = FbPerp(chord.direction);
  const FbVec2 along  = FbPlus(chord.direction, (n * suv - su * sv) / (n * suu - su * su), across);
  return (FbStraight){FbPlus(FbPlus(chord.point, su / n, chord.direction), sv / n, across),
                      FbScaled(1 / FbNorm(along), along)};
}

PetscBool FbStraightFit(const FbPoints *points, PetscInt from, PetscInt to, FbStraight *line)
{
  const FbVec2    start = FbPointAt(points, from), chord = FbPlus(FbPointAt(points, to), -1, start);
  const PetscReal length = FbNorm(chord);
  PetscInt        inner;

  if (length == 0) return PETSC_FALSE;
  *line = Regress(points, from, to, (FbStraight){start, FbScaled(1 / length, chord)}, &inner);
  for (PetscInt i = from; i <= to; i++) {
    /* A chord has the rounding of its ends as well. */
    const PetscReal units = !IsInner(points, from, to, i) ? off_corner : inner ? off_line : 1.5 * off_line;

    if (fabs(FbCross(line->direction, FbPlus(FbPointAt(points, i), -1, line->point))) >
        units * points->rounding + exact * length)
      return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

void FbStraightMeet(FbStraight a, FbStraight b, PetscReal rounding, FbVec2 *corner)
{
  const PetscReal sine = FbCross(a.direction, b.direction);

  if (sine == 0) return;

  /* The uncertainty of the corner grows as 1/sin of the angle. */
  const FbVec2    meeting = FbPlus(a.point, FbCross(FbPlus(b.point, -1, a.point), b.direction) / sine, a.direction);
  const PetscReal reach   = off_corner * rounding / PetscMax(fabs(sine), 1 / (off_corner * off_corner));
  if (FbSeparation(meeting, *corner) <= reach) *corner = meeting;
}
