/* Points in the order of a curve, as a table lists them. */
#ifndef FB_OUTLINE_POINTS_H
#define FB_OUTLINE_POINTS_H

#include "base/extent.h"
#include "base/index.h"
#include "outline/arc.h"

/* From this count on, points are taken as samples of a curve, and not as vertices chosen one by one. */
enum { FB_MANY_POINTS = 200 };

/* How measured points scatter across their curve. All is zero for points that are exact, or only rounded. */
typedef struct {
  PetscReal deviation; /* σ */
  PetscInt  stride;    /* points so many apart err independently */
  PetscReal pitch;     /* of the pixels, if the points are a staircase */
  PetscReal tolerance; /* the user's: a fit need come no closer */
} FbNoise;

typedef struct {
  PetscInt  count;
  FbVec2   *at;
  PetscBool closed;   /* the first point follows the last */
  FbVec2    shift;    /* from the first point to its repeat: a period on a strip, and zero on a ring */
  PetscReal rounding; /* the unit to which the coordinates were rounded; 0 if they are taken as exact */
  PetscBool aerofoil; /* with its nose on the left */
  FbNoise   noise;
} FbPoints;

/* Any index will do: closed points repeat, and open ones stop at their ends. */
static inline FbVec2 FbPointAt(const FbPoints *points, PetscInt i)
{
  if (!points->closed) return points->at[PetscClipInterval(i, 0, points->count - 1)];

  const PetscInt own = FbWrap(i, points->count), turns = (i - own) / points->count;
  return FbPlus(points->at[own], (PetscReal)turns, points->shift);
}

static inline PetscInt FbPointsSteps(const FbPoints *points)
{
  return points->closed ? points->count : points->count - 1;
}

/* From point i to the next. */
static inline PetscReal FbPointsStep(const FbPoints *points, PetscInt i)
{
  return FbSeparation(FbPointAt(points, i), FbPointAt(points, i + 1));
}

/* The signed angle at `i` between the chords from `before` and to `after`, positive to the left; 0 at an open end. */
PetscReal FbPointsTurnOver(const FbPoints *points, PetscInt before, PetscInt i, PetscInt after);

static inline PetscReal FbPointsTurn(const FbPoints *points, PetscInt i)
{
  return FbPointsTurnOver(points, i - 1, i, i + 1);
}

/* The longer side of the bounding box. */
static inline PetscReal FbPointsSize(const FbPoints *points)
{
  return FbExtentSize(FbExtentOf(points->count, points->at));
}

/* Estimates `rounding` from the significant digits of the coordinates. Short numbers such as 2 and 0.5 are exact. */
PetscReal FbPointsRounding(const FbPoints *points);

/* Drops each point that is no further than `distance` from the one kept before it. Open points keep both ends. */
void FbPointsThin(FbPoints *points, PetscReal distance);

#endif
