/* Interval arithmetic on a formula: bounds on the values that it and its parts take on a box of its variables. They
   are not rounded outward, and a variable that occurs twice makes them wider than they need be. */
#ifndef FB_FORMULA_BOUNDS_H
#define FB_FORMULA_BOUNDS_H

#include "formula/formula.h"

typedef struct {
  double low, high;
} FbInterval;

typedef struct FbBoundsData *FbBounds;

/* The parameters are as in FbPoints, and are read at each evaluation. */
PetscErrorCode FbBoundsCreate(FbFormulas set, FbExpr expr, const PetscReal parameters[], FbBounds *bounds);
PetscErrorCode FbBoundsDestroy(FbBounds *bounds);

/* The parts are the results of all operations on variables other than sums and products. */
PetscInt FbBoundsPartCount(FbBounds bounds);

/* Gives the bounds of the whole, and fills those of the parts. Only points at which a value exists count. */
FbInterval FbBoundsEvaluate(FbBounds bounds, const FbInterval variables[FB_VAR_COUNT], FbInterval parts[]);

#endif
