/* The bicubic spline through heights on a grid. */
#ifndef FB_PROBLEM_TABLE_SHEET_H
#define FB_PROBLEM_TABLE_SHEET_H

#include "base/vec3.h"

/* The coordinates ascend, and the second runs fastest in the heights. A periodic one has no closing line. */
typedef struct FbSoundings {
  PetscInt                  count[2];
  PetscReal                *coordinates[2], *heights;
  const struct FbSoundings *correction; /* NULL, or heights on another grid, whose spline is added */
} FbSoundings;

typedef struct FbTableSheet FbTableSheet;

/* A period is zero for an axis with ends, which are not-a-knot. */
PetscErrorCode FbTableSheetCreate(const FbSoundings *soundings, const PetscReal periods[2], FbTableSheet **sheet);
PetscErrorCode FbTableSheetDestroy(FbTableSheet **sheet);
void           FbTableSheetEvaluate(const FbTableSheet *sheet, PetscReal x, PetscReal z, PetscReal jet[FB_JET_SIZE]);

PetscErrorCode FbSoundingsDestroy(FbSoundings *soundings);

#endif
