#include "outline/overshoot.h"

#include "base/index.h"

#include <math.h>

/* A smooth curve that turns by θ at the ends of a step of width h bulges by about hθ/8, and by twice that if the steps
   beside it are short. */
static const PetscReal widest_bulge = 2.5 / 8;

/* The share of the relief that shows in a plot. Beside a smooth bump of eight steps, a spline oscillates by half
   this. */
static const PetscReal visible = 0.01;

/* A level step at an open end may straddle a crest, and then bulges by about hθ/8. A flat approach to a ramp of its
   own width bulges by 2.2 times that. */
static const PetscReal widest_crest = 1.75 / 8;

/* The bulge that the turns beside a step account for. */
static PetscReal Explained(PetscInt count, const FbStep steps[], PetscBool closed, PetscInt i)
{
  const FbStep step = steps[i], before = steps[FbWrap(i - 1, count)], after = steps[FbWrap(i + 1, count)];
  const int    first = !closed && i == 0, last = !closed && i == count - 1;
  PetscReal    turn = PetscMax(fabs(step.turn), fabs(after.turn));

  /* One level step may straddle a crest, but two in a row are a flat run. */
  if (step.level && ((!first && before.level) || (!last && after.level))) return 0;
  if (step.level && (first || last)) return widest_crest * step.width * turn;
  /* A step at an open end has a turn on one side only, and shares its cubic with the next. */
  if (first) turn = PetscMax(turn, fabs(steps[FbWrap(2, count)].turn));
  if (last) turn = PetscMax(turn, fabs(before.turn));
  return widest_bulge * step.width * turn;
}

PetscBool FbStepOvershoots(PetscInt count, const FbStep steps[], PetscBool closed, PetscInt i, PetscReal relief,
                           PetscReal noise)
{
  return steps[i].bulge <= Explained(count, steps, closed, i) + visible * relief + noise ? PETSC_FALSE : PETSC_TRUE;
}
