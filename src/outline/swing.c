#include "outline/swing.h"

#include "base/index.h"

#include <math.h>

/* A smooth curve that turns by θ at the ends of a step of width h bulges by about hθ/8, and by twice that if the steps
   beside it are short. */
static const PetscReal widest_bulge = 2.5 / 8;

/* The share of the relief that shows in a plot. A smooth bump with eight steps ripples its flat bed by half of this. */
static const PetscReal visible = 0.01;

/* Up to three steps take one polynomial, whose top may well fall between two level points. */
enum { FEWEST_WITH_FLAT_END = 4 };

/* One level step may straddle a crest. Two in a row are a flat run, as is one at an open end. */
static int IsFlat(PetscInt count, const FbStep steps[], PetscBool closed, PetscInt i)
{
  if (!steps[i].level) return 0;
  if (!closed && (i == 0 || i == count - 1)) return count >= FEWEST_WITH_FLAT_END;
  return steps[FbWrap(i - 1, count)].level || steps[FbWrap(i + 1, count)].level;
}

PetscBool FbStepSwings(PetscInt count, const FbStep steps[], PetscBool closed, PetscInt i, PetscReal relief,
                       PetscReal noise)
{
  /* A step at an open end has a turn on one side only, and shares its cubic with the next. */
  const PetscInt  first = closed ? i : PetscMax(PetscMin(i, count - 2), 1);
  const PetscReal turn  = PetscMax(fabs(steps[FbWrap(first, count)].turn), fabs(steps[FbWrap(first + 1, count)].turn));
  const PetscReal explained = IsFlat(count, steps, closed, i) ? 0 : widest_bulge * steps[i].width * turn;

  return (PetscBool) !(steps[i].bulge <= explained + visible * relief + noise);
}
