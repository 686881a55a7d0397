/* The conductivity K = a D and the source, at points of space. */
#ifndef FB_PROBLEM_MATERIALS_H
#define FB_PROBLEM_MATERIALS_H

#include "base/tensor.h"
#include "problem/problem.h"

/* Sets the problem's interfaces. */
PetscErrorCode FbMaterialsFindInterfaces(FbProblem *problem);

/* Sets whether it is layered. */
PetscErrorCode FbMaterialsFindLayers(FbProblem *problem);

/* The half axes of the ellipsoid round a point over which the materials are mixed. */
typedef struct {
  FbVec3 axis[FB_MAX_AXES];
} FbExtent3;

/* Where an interface cuts a point's extent, the materials on its sides are mixed as a laminate: by their harmonic mean
   across it and their plain mean along it. That is smooth in the point and the extent. Without extents each point has
   its own material. The source may be NULL. A conductivity that is not positive is a fault. */
PetscErrorCode FbMaterialsEvaluate(const FbProblem *problem, const FbLocations *where, const FbExtent3 extents[],
                                   FbTensor K[], PetscReal f[], FbFault *fault);

/* Whether two points lie on different sides of some interface. */
PetscErrorCode FbMaterialsDiffer(const FbProblem *problem, FbVec3 one, FbVec3 other, PetscBool *differ);

#endif
