/* The equations at the ends of the free curve and at the kinks of its mesh. With tension, an angle that is not as it
   should be is a curvature at one point. On a side with a value, u = h would only repeat that value, and gives way. */
#ifndef FB_SCHEME_SURFACE_JUNCTIONS_H
#define FB_SCHEME_SURFACE_JUNCTIONS_H

#include "scheme/surface/blocks.h"

/* Whether the curve's equation at an end is one on the curve's shape alone. */
static inline PetscBool FbJunctionReplaces(const FbProblem *problem, PetscBool collocated, int axis, int end)
{
  if (FbProblemIsPeriodic(problem, axis) || problem->faces[axis][end].pins) return PETSC_FALSE;
  return FbProblemHasTension(problem)
             ? collocated
             : (PetscBool)(FbProblemSeeps(problem, axis, end) && problem->fields[FB_FREE_VALUE]);
}

/* Each adds to the surface's equations, or replaces some. */
PetscErrorCode FbJunctionsResidual(const FbSurfaceEquations *boundary, PetscReal equations[], FbFault *fault);
PetscErrorCode FbJunctionsLinearize(FbSurfaceJacobian *jacobian, const FbMotion *motion, FbFault *fault);

#endif
