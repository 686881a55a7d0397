/* How a solve tells others of its progress. */
#ifndef FB_SOLVER_OBSERVER_H
#define FB_SOLVER_OBSERVER_H

#include "base/compat.h"

typedef struct FbNewton FbNewton;

/* Told of each iterate, which is unpacked, and of each change of plan. Both functions are optional. */
typedef struct {
  PetscErrorCode (*iterate)(FbNewton *newton, PetscInt iteration, PetscReal residual, void *context);
  PetscErrorCode (*note)(PetscBool is_warning, const char text[], void *context);
  void *context;
} FbObserver;

/* Both show under -info too. */
PetscErrorCode FbObserverNote(const FbObserver *observer, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
PetscErrorCode FbObserverWarn(const FbObserver *observer, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

#endif
