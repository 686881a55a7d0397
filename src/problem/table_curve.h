/* The cubic spline through a table of points: periodic, or with not-a-knot ends. */
#ifndef FB_PROBLEM_TABLE_CURVE_H
#define FB_PROBLEM_TABLE_CURVE_H

#include "base/compat.h"

typedef struct FbTableCurve FbTableCurve;

/* The abscissae ascend. A periodic table has no closing point; an open one has a `period` of zero. */
PetscErrorCode FbTableCurveCreate(PetscInt count, const PetscReal abscissae[], const PetscReal values[],
                                  PetscReal period, FbTableCurve **curve);
PetscErrorCode FbTableCurveDestroy(FbTableCurve **curve);

/* The values and two derivatives, into the results that are not NULL. */
void FbTableCurveEvaluate(const FbTableCurve *curve, PetscInt count, const PetscReal abscissae[],
                          PetscReal *const results[3]);

#endif
