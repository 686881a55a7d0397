#include "io/curve/aerofoil.h"

#include "io/curve/reading.h"
#include "outline/polygon.h"

#include <math.h>

enum { FEWEST_ON_SIDE = 5 }; /* with fewer, the points are a polygon's vertices */

/* As shares of the chord: how far from the trailing edge a side may end, and the thickest that a section is. */
static const PetscReal near_tail = 0.1, thickest = 0.5;

/* The cosine of the widest wedge that the sides make at a trailing edge, 60°. A round end makes one of nearly 180°. */
static const PetscReal widest_wedge = 0.5;

/* The least ratio of the turn at the end of a blunt edge to the next turn. A thin ellipse's tip reaches 5. */
static const PetscReal base_turn = 6;

/* The number of rows from `first` on along which x changes with this sign. */
static int Side(const FbRows *table, int first, int sign)
{
  int end = first + 1;

  while (end < table->count && sign * (table->rows[end].abscissa - table->rows[end - 1].abscissa) > 0) end++;
  return end - first;
}

/* The number of rows on a side in Lednicer's format, whose rounded abscissae may repeat at the nose. */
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

/* The points on the first side of rows in Lednicer's format, or 0 for any others. */
static int LednicerUpper(const FbRows *table)
{
  const FbRow *rows = table->rows;

  if (!IsCount(rows[0].abscissa) || !IsCount(rows[0].value)) return 0;

  const int upper = RisingSide(table, 1), lower = table->count - 1 - upper;
  if (upper < FEWEST_ON_SIDE || lower < 1 || RisingSide(table, 1 + upper) != lower ||
      FbSeparation(FbRowsPoint(table, 1), FbRowsPoint(table, 1 + upper)) >
          near_tail * (rows[upper].abscissa - rows[1].abscissa))
    return 0;
  return upper;
}

PetscErrorCode FbAerofoilUnfold(FbRows *table)
{
  FbRow      *rows   = table->rows;
  const FbRow counts = rows[0];
  const int   upper = LednicerUpper(table), lower = table->count - 1 - upper;

  PetscFunctionBeginUser;
  if (!upper) PetscFunctionReturn(PETSC_SUCCESS);
  if (upper != counts.abscissa || lower != counts.value)
    PetscCall(FbRefuseLine(table->file, counts.line,
                           "the aerofoil is to have %.10g and %.10g points on its sides, and has %d and %d; check "
                           "that the file is whole",
                           counts.abscissa, counts.value, upper, lower));
  PetscCall(PetscArraymove(rows, rows + 1, --table->count));
  FbRowsReverse(upper, rows);
  table->columns = FB_COLUMNS_CARTESIAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the rows run from a trailing edge round a nose and back. Gives the two rows at which the sides end. */
static int HasTwoSides(const FbRows *table, int ends[2])
{
  const FbRow *rows  = table->rows;
  int          first = 0, last = table->count - 1;

  if (table->count < 2 * FEWEST_ON_SIDE - 1) return 0;
  /* A blunt edge may be closed in the file, and the nose may have two points above each other. */
  first += rows[0].abscissa == rows[1].abscissa;
  last -= rows[last].abscissa == rows[last - 1].abscissa;

  const int nose = first + Side(table, first, -1) - 1;
  const int back = nose + (nose < last && rows[nose + 1].abscissa == rows[nose].abscissa);
  if (nose - first + 1 < FEWEST_ON_SIDE || last - back + 1 < FEWEST_ON_SIDE || back + Side(table, back, 1) <= last)
    return 0;

  const PetscReal chord = rows[first].abscissa - rows[nose].abscissa;
  for (int i = first; i <= last; i++)
    if (fabs(rows[i].value - rows[nose].value) > thickest * chord) return 0;
  ends[0] = first;
  ends[1] = last;
  return FbSeparation(FbRowsPoint(table, first), FbRowsPoint(table, last)) <= near_tail * chord;
}

PetscBool FbAerofoilHasOrder(const FbRows *table)
{
  int ends[2];

  return (PetscBool)(table->count > 0 && (LednicerUpper(table) || HasTwoSides(table, ends)));
}

static FbVec2 Step(const FbRows *table, int i, int way)
{
  return FbPlus(FbRowsPoint(table, i + way), -1, FbRowsPoint(table, i));
}

/* Whether the step from an end crosses the base of a blunt edge: the side then turns sharply, and goes straight on. */
static int CrossesBase(const FbRows *table, int end, int way)
{
  const FbVec2 base = Step(table, end, way), side = Step(table, end + way, way), on = Step(table, end + 2 * way, way);

  return fabs(FbAngle(base, side)) > base_turn * fabs(FbAngle(side, on));
}

static int IsWedge(FbVec2 upper, FbVec2 lower)
{
  return FbDot(upper, lower) > widest_wedge * FbNorm(upper) * FbNorm(lower);
}

PetscBool FbAerofoilRecognise(const FbRows *table)
{
  int ends[2];

  if (!HasTwoSides(table, ends)) return PETSC_FALSE;

  const int first = ends[0], last = ends[1];
  return (PetscBool)(IsWedge(Step(table, first, 1), Step(table, last, -1)) ||
                     IsWedge(Step(table, first + CrossesBase(table, first, 1), 1),
                             Step(table, last - CrossesBase(table, last, -1), -1)));
}
