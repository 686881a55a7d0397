#include "io/aerofoil.h"

#include "io/reading.h"

#include <math.h>

enum { FEWEST_ON_SIDE = 5 }; /* with fewer, the points are a polygon's vertices */

/* As shares of the chord: how far from the trailing edge a side may end, and the thickest that a section is. */
static const PetscReal near_tail = 0.1, thickest = 0.5;

/* The cosine of the widest wedge that the sides make at a trailing edge, 60°. A round end makes one of nearly 180°. */
static const PetscReal widest_wedge = 0.5;

/* How many rows from `first` on go the way of x that has this sign. */
static int Side(const FbRows *table, int first, int sign)
{
  int end = first + 1;

  while (end < table->count && sign * (table->rows[end].abscissa - table->rows[end - 1].abscissa) > 0) end++;
  return end - first;
}

/* The same, for a side of Lednicer's, whose rounded abscissae may repeat at the nose. */
static int RisingSide(const FbRows *table, int first)
{
  int end = first + 1;

  while (end < table->count && table->rows[end].abscissa >= table->rows[end - 1].abscissa) end++;
  return end - first;
}

static int IsCount(PetscReal value)
{
  return value >= FEWEST_ON_SIDE && value == floor(value);
}

static FbVec2 Point(const FbRows *table, int i)
{
  return (FbVec2){table->rows[i].abscissa, table->rows[i].value};
}

PetscErrorCode FbAerofoilUnfold(FbRows *table)
{
  FbRow      *rows   = table->rows;
  const FbRow counts = rows[0];

  PetscFunctionBeginUser;
  if (!IsCount(counts.abscissa) || !IsCount(counts.value)) PetscFunctionReturn(PETSC_SUCCESS);

  const int upper = RisingSide(table, 1), lower = table->count - 1 - upper;
  if (upper < FEWEST_ON_SIDE || lower < 1 || RisingSide(table, 1 + upper) != lower ||
      FbSeparation(Point(table, 1), Point(table, 1 + upper)) > near_tail * (rows[upper].abscissa - rows[1].abscissa))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (upper != counts.abscissa || lower != counts.value)
    PetscCall(FbRefuseLine(table->file, counts.line,
                           "the aerofoil is to have %.10g and %.10g points on its sides, and has %d and %d; check "
                           "that the file is whole",
                           counts.abscissa, counts.value, upper, lower));
  PetscCall(PetscArraymove(rows, rows + 1, --table->count));
  for (int i = 0; i < upper / 2; i++) {
    const FbRow row = rows[i];

    rows[i]             = rows[upper - 1 - i];
    rows[upper - 1 - i] = row;
  }
  table->columns = FB_COLUMNS_CARTESIAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FbAerofoilRecognise(const FbRows *table)
{
  const FbRow *rows  = table->rows;
  int          first = 0, last = table->count - 1;

  if (table->count < 2 * FEWEST_ON_SIDE - 1) return PETSC_FALSE;
  /* A blunt edge may be closed in the file, and the nose may have two points above each other. */
  first += rows[0].abscissa == rows[1].abscissa;
  last -= rows[last].abscissa == rows[last - 1].abscissa;

  const int nose = first + Side(table, first, -1) - 1;
  const int back = nose + (nose < last && rows[nose + 1].abscissa == rows[nose].abscissa);
  if (nose - first + 1 < FEWEST_ON_SIDE || last - back + 1 < FEWEST_ON_SIDE || back + Side(table, back, 1) <= last)
    return PETSC_FALSE;

  const PetscReal chord = rows[first].abscissa - rows[nose].abscissa;
  const FbVec2    upper = FbPlus(Point(table, first + 1), -1, Point(table, first));
  const FbVec2    lower = FbPlus(Point(table, last - 1), -1, Point(table, last));
  for (int i = first; i <= last; i++)
    if (fabs(rows[i].value - rows[nose].value) > thickest * chord) return PETSC_FALSE;
  return (PetscBool)(FbSeparation(Point(table, first), Point(table, last)) <= near_tail * chord &&
                     FbDot(upper, lower) > widest_wedge * FbNorm(upper) * FbNorm(lower));
}
