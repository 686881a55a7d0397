/* The meshes that lead up to a finest one. Level 0 is that one, and each further level halves the one before,
   or in 3D quarters its one long axis. */
#ifndef FB_SOLVER_HIERARCHY_H
#define FB_SOLVER_HIERARCHY_H

#include "geometry/imprint.h"
#include "solver/newton.h"

typedef struct {
  FbMethod finest;
  PetscInt least[FB_MAX_AXES]; /* an axis is not halved to fewer elements */
} FbHierarchy;

FbMethod FbHierarchyMethod(const FbHierarchy *hierarchy, PetscInt level);

/* The last level whose mesh differs from the one before. */
PetscInt FbHierarchyCoarsest(const FbHierarchy *hierarchy);

/* What an estimate of the error needs of a solution. It starts zeroed. */
typedef struct {
  PetscInt  elements[FB_MAX_AXES];
  FbImprint imprint;
  PetscReal parameters[FB_MAX_PARAMETERS];
  PetscReal goal; /* of its solve */
} FbLevel;

/* From the unpacked state. */
PetscErrorCode FbLevelSet(FbLevel *stored, const FbNewton *solution);

/* The last two on the way up. */
enum { FB_COARSE_LEVELS = 2 };

typedef struct {
  FbLevel levels[FB_COARSE_LEVELS];
} FbCoarseLevels;

PetscErrorCode FbCoarseLevelsAdd(FbCoarseLevels *coarse_levels, const FbNewton *solution);
PetscErrorCode FbCoarseLevelsDestroy(FbCoarseLevels *coarse_levels);

/* The one on a mesh of the same family, or NULL. */
const FbLevel *FbCoarseLevelsFind(const FbCoarseLevels *coarse_levels, const FbMethod *method);

#endif
