/* The breakpoints of a parametrisation: as few as let a spline follow its chart. */
#ifndef FB_GEOMETRY_PARAMETRISATION_KNOTS_H
#define FB_GEOMETRY_PARAMETRISATION_KNOTS_H

#include "outline/chart.h"
#include "spline/knots.h"

/* A line of the chart that must be a breakpoint. */
typedef struct {
  PetscReal xi, t;
  PetscReal turn;    /* of the fixed curve, either way */
  PetscReal grading; /* of a mesh's elements toward it */
  PetscBool kink;
} FbMark;

/* The marks ascend from ξ = 0 to 1. The knots start zeroed, and get one element to a stretch. */
PetscErrorCode FbParametrisationChooseKnots(const FbChart *chart, PetscInt count, const FbMark marks[], PetscInt degree,
                                            FbKnots knots[2]);

#endif
