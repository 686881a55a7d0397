#include "outline/pixels.h"

#include <math.h>

/* Of the size: a coarser lattice is deliberate, and a finer one, if it is the last digit, is plain rounding. */
static const PetscReal coarsest = 1.25e-2, finest_digit = 1e-3;

static const PetscReal off_lattice  = 0.1; /* of a cell: what the rounding of its multiples may leave */
static const PetscReal one_step     = 1.5; /* pixels: a step to a neighbour, which may be diagonal */
static const PetscReal longest_mean = 8;   /* pixels in a step, on average */

/* A staircase turns at least at this share of its points, as a line at 1.5° to the rows does. Of its turns, the second
   share lie beside a run of one pixel, and on a smooth curve no more than the third go back. */
static const PetscReal fewest_turns = 0.05, fewest_single = 0.75, most_back = 0.1;

static FbVec2 Step(const FbPoints *points, PetscInt i)
{
  return FbPlus(FbPointAt(points, i + 1), -1, FbPointAt(points, i));
}

/* The cell of the lattice on which the points lie, or 0. A pixel is the shortest step along an axis: marching squares
   put their points on a lattice of half pixels. */
static PetscReal FindPixel(const FbPoints *points, PetscReal size)
{
  const PetscReal zero = PETSC_SMALL * size;
  PetscReal       cell = INFINITY, pixel = INFINITY;

  for (PetscInt i = 0; i < points->count - 1; i++) {
    const PetscReal x = fabs(Step(points, i).x), y = fabs(Step(points, i).y);

    if (x > zero) cell = PetscMin(cell, x);
    if (y > zero) cell = PetscMin(cell, y);
    if ((x > zero) != (y > zero)) pixel = PetscMin(pixel, x + y);
  }
  if (pixel > coarsest * size || (cell < one_step * points->rounding && cell < finest_digit * size)) return 0;
  for (PetscInt k = 0; k < 2 * (points->count - 1); k++) {
    const PetscReal cells = fabs(k % 2 ? Step(points, k / 2).y : Step(points, k / 2).x) / cell;

    if (fabs(cells - round(cells)) > off_lattice * PetscMax(1, cells / longest_mean)) return 0;
  }
  return pixel < 2 * one_step * cell ? pixel : 0;
}

/* The least turn between steps to neighbouring pixels is 45°. */
static int Turns(const FbPoints *points, PetscInt i)
{
  return fabs(FbPointsTurn(points, i)) > PETSC_PI / 8;
}

PetscReal FbPixelPitch(const FbPoints *points, PetscBool *ragged)
{
  const PetscReal pitch = FindPixel(points, FbPointsSize(points)), count = (PetscReal)points->count;
  PetscReal       turns = 0, single = 0, back = 0, length = 0;
  FbVec2          way = {0, 0}; /* the last move along each axis */

  for (PetscInt i = 0; pitch > 0 && i < FbPointsSteps(points); i++) {
    const FbVec2 step = Step(points, i);

    length += FbNorm(step);
    back += step.x * way.x < 0 || step.y * way.y < 0;
    if (fabs(step.x) > off_lattice * pitch) way.x = step.x;
    if (fabs(step.y) > off_lattice * pitch) way.y = step.y;
    if (!Turns(points, i)) continue;
    turns++;
    single += (FbPointsStep(points, i - 1) < one_step * pitch && Turns(points, i - 1)) ||
              (FbNorm(step) < one_step * pitch && Turns(points, i + 1));
  }
  *ragged = (PetscBool)(back > most_back * turns);
  return turns >= fewest_turns * count && single >= fewest_single * turns && length <= longest_mean * pitch * count
             ? pitch
             : 0;
}

static PetscInt Parts(const FbPoints *points, PetscInt i)
{
  const FbVec2 step = Step(points, i);

  return points->noise.pitch > 0
             ? PetscMax((PetscInt)round(PetscMax(fabs(step.x), fabs(step.y)) / points->noise.pitch), 1)
             : 1;
}

PetscErrorCode FbPixelsFillIn(const FbPoints *points, FbPoints *filled)
{
  PetscInt count = 0;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < points->count; i++) count += Parts(points, i);
  *filled       = *points;
  filled->count = 0;
  PetscCall(PetscMalloc1(count, &filled->at));
  for (PetscInt i = 0; i < points->count; i++)
    for (PetscInt k = 0, parts = Parts(points, i); k < parts; k++)
      filled->at[filled->count++] = FbPlus(points->at[i], (PetscReal)k / (PetscReal)parts, Step(points, i));
  PetscFunctionReturn(PETSC_SUCCESS);
}
