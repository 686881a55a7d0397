#include "io/survey/no_data.h"

#include "io/table/cells.h"

#include <float.h>
#include <math.h>

/* What survey programs write where they have no height, besides the largest number that they can. */
static const PetscReal fillers[] = {-999,    -999.9, -999.99, -9999, -9999.9, -99999,
                                    -999999, -32767, -32768,  9999,  99999,   32767};

/* A filler counts as a height unless it lies this many times the relief away from the other heights. */
static const PetscReal remote = 3;

/* Rasters hold single precision, and print it with any number of digits. */
static PetscBool IsNearly(PetscReal value, PetscReal mark)
{
  return (PetscBool)(isfinite(mark) && fabs(value - mark) <= FLT_EPSILON * fabs(mark));
}

static PetscBool IsSurelyNone(FbRelief relief, PetscReal value)
{
  return (PetscBool)(!(fabs(value) <= FB_LARGEST_COORDINATE) || IsNearly(value, relief.no_data));
}

static PetscBool IsFiller(PetscReal value)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(fillers); k++)
    if (IsNearly(value, fillers[k])) return PETSC_TRUE;
  return PETSC_FALSE;
}

FbRelief FbReliefMeasure(PetscInt count, const PetscReal values[], PetscReal no_data)
{
  FbRelief relief = {no_data, FB_LARGEST_COORDINATE, -FB_LARGEST_COORDINATE};

  for (PetscInt k = 0; k < count; k++)
    if (!IsSurelyNone(relief, values[k]) && !IsFiller(values[k]))
      relief.low = PetscMin(relief.low, values[k]), relief.high = PetscMax(relief.high, values[k]);
  return relief;
}

PetscBool FbIsHeight(FbRelief relief, PetscReal value)
{
  if (IsSurelyNone(relief, value)) return PETSC_FALSE;
  return (PetscBool)(relief.low > relief.high ||
                     PetscMax(relief.low - value, value - relief.high) <= remote * (relief.high - relief.low));
}
