#include "io/curve/noisy_rows.h"

#include "io/curve/graph_rows.h"
#include "outline/noise.h"
#include "outline/smooth.h"

#include <math.h>

/* The caller frees the points. A graph's abscissae may have any digits, so its rounding is that of its values. */
static PetscErrorCode ListPoints(const FbRows *table, PetscReal scale, FbPoints *points)
{
  const int is_graph = FbRowsOrder(table) == FB_ORDER_STRICT;

  PetscFunctionBeginUser;
  points->count = table->count;
  PetscCall(PetscMalloc1(table->count, &points->at));
  for (int i = 0; i < table->count; i++)
    points->at[i] = (FbVec2){is_graph ? table->rows[i].value : table->rows[i].abscissa, table->rows[i].value};
  points->rounding = FbPointsRounding(points);
  for (int i = 0; i < table->count; i++) points->at[i].x = scale * table->rows[i].abscissa;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRowsFindNoise(const FbReading *reading, FbRows *table, FbRowsNoise *noise)
{
  FbRow    *first = &table->rows[0], *last = &table->rows[table->count - 1];
  FbPoints  points = {0};
  PetscReal mean   = 0;

  PetscFunctionBeginUser;
  for (int i = 0; i < table->count; i++) mean += table->rows[i].value / table->count;
  noise->scale = reading->ring && mean > 0 ? mean : 1;
  PetscCall(ListPoints(table, noise->scale, &points));
  PetscCall(FbPointsFindNoise(&points, reading->tolerance));
  noise->noise   = points.noise;
  noise->scatter = 2 * FbNoiseBound(&points);
  if (reading->periodic && FbRowsOpening(table, reading->span) == 0 &&
      fabs(last->value - first->value) <= noise->scatter)
    last->value = first->value;
  PetscCall(PetscFree(points.at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRowsSmooth(FbReading *reading, FbRowsNoise noise, FbRows *table, PetscBool *smoothed)
{
  FbPoints points = {.closed = reading->periodic, .shift = {noise.scale * reading->span, 0}, .noise = noise.noise};
  FbJoined joined = {0};

  PetscFunctionBeginUser;
  PetscCall(ListPoints(table, noise.scale, &points));
  PetscCall(FbSmoothGraph(&points, &joined.distance));
  *smoothed = (PetscBool)(joined.distance > 0);
  for (int i = 0; *smoothed && i < table->count; i++) table->rows[i].value = points.at[i].y;
  PetscCall(PetscFree(points.at));
  if (!*smoothed) PetscFunctionReturn(PETSC_SUCCESS);
  (void)snprintf(reading->description, sizeof reading->description, "a spline through %d points", table->count);
  FbJoinedNoteDistance(joined, reading->description, sizeof reading->description);
  PetscFunctionReturn(PETSC_SUCCESS);
}
