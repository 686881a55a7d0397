/* A curve's file is either refused, or gives a graph or a shape that keeps the promises of io/curve_file.h. */
#ifndef FB_TESTS_CURVE_CHECKS_H
#define FB_TESTS_CURVE_CHECKS_H

#include "input_file.h"
#include "io/curve_file.h"

#include <math.h>

static inline void CheckGraph(FbCurveRequest request, const FbCurveFile *curve)
{
  const PetscReal *x = curve->abscissae, last = x[curve->count - 1];

  if (curve->count < 2 + (int)request.periodic) abort();
  for (PetscInt i = 0; i < curve->count; i++)
    if (!isfinite(x[i]) || !isfinite(curve->values[i]) || (i && x[i] <= x[i - 1])) abort();
  if (request.periodic ? last - x[0] > request.span : x[0] > 1e-3 || last < request.span - 1e-3) abort();
}

static inline void CheckShape(FbCurveRequest request, const FbShape *shape)
{
  const FbVec2     start = FbShapeEvaluate(shape, 0).value, end = FbShapeEvaluate(shape, 1).value;
  const PetscReal *breakpoints;
  const PetscInt   count = FbShapeBreakpoints(shape, &breakpoints);

  if (request.ring ? start.x != end.x : start.x != 0 || end.x != request.span) abort();
  if (request.periodic && start.y != end.y) abort();
  for (PetscInt k = 0; k <= count; k++) {
    const PetscReal from = k ? breakpoints[k - 1] : 0, to = k < count ? breakpoints[k] : 1;
    const FbJet     jet = FbShapeEvaluate(shape, (from + to) / 2);

    if (!(from < to) || !isfinite(FbNorm(jet.value) + FbNorm(jet.first) + FbNorm(jet.second))) abort();
  }
}

/* On a strip, a periodic strip, a ring and half of one, with each way of joining points. */
static inline PetscErrorCode ReadCurveEveryWay(const char path[])
{
  PetscFunctionBeginUser;
  for (int way = 0; way < 12; way++) {
    const int            domain  = PetscMin(way % 4, 2);
    const FbCurveRequest request = {.ring     = (PetscBool)(domain == 2),
                                    .periodic = (PetscBool)(domain > 0),
                                    .span     = domain == 2 ? 2 * PETSC_PI : 1,
                                    .joins    = (FbJoins)(way / 4),
                                    .layer    = way / 4 == FB_JOINS_LINES ? "0" : NULL,
                                    .half     = (PetscBool)(way % 4 == 3)};
    FbCurveFile          curve;
    const PetscErrorCode error = FbCurveFileRead(PETSC_COMM_SELF, "-file", path, request, &curve);

    if (error == PETSC_ERR_FILE_UNEXPECTED) continue;
    if (error || !curve.description[0] || !curve.shape == !curve.count) abort();
    if (curve.shape) CheckShape(request, curve.shape);
    else CheckGraph(request, &curve);
    PetscCall(FbShapeDestroy(&curve.shape));
    PetscCall(PetscFree(curve.abscissae));
    PetscCall(PetscFree(curve.values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
