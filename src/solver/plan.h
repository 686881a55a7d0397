/* From the method that the user asks for to one whose map and knots suit the problem. */
#ifndef FB_SOLVER_PLAN_H
#define FB_SOLVER_PLAN_H

#include "geometry/parametrisation.h"
#include "scheme/method.h"

/* Every stretch gets at least so many elements, so that the two meshes before it have all its knots too. */
enum { FB_LEAST_IN_STRETCH = 4 };

/* Owns the parametrisations and the knots that methods point to. It starts as NULL. */
typedef struct FbKept *FbStore;

PetscErrorCode FbStoreAddKnots(FbStore *store, FbKnots **knots);
PetscErrorCode FbStoreAddParametrisation(FbStore *store, FbParametrisation *parametrisation);

/* Frees what has been added since the store was `earlier`. */
PetscErrorCode FbStoreRelease(FbStore *store, FbStore earlier);

/* Whether the ruled map will not do, as for a saved start that is `placed`. Refuses a method that would be wrong. */
PetscErrorCode FbPlanNeedsParametrisation(const FbProblem *problem, const FbMethod *requested, PetscBool placed,
                                          PetscBool *needs);

/* Whether a parametrisation could stand in for the ruled map. */
PetscBool FbPlanAllowsParametrisation(const FbProblem *problem, const FbMethod *requested);

/* Each has at least the elements of the requested method. If there is no parametrisation up to that free curve, the map
   is NULL and `flaw` says why. */
PetscErrorCode FbPlanRuled(FbStore *store, const FbProblem *problem, const FbMethod *requested, FbMethod *method);
PetscErrorCode FbPlanParametrisation(FbStore *store, const FbProblem *problem, const FbMethod *requested,
                                     const FbPolygon *free, FbMethod *method, char flaw[], size_t size);

/* Adds so many stretches, with the problem's own breakpoints. */
PetscErrorCode FbPlanStretches(const FbProblem *problem, int axis, PetscInt count, FbKnots *knots);

/* The parametrisation's own mesh. */
FbMethod FbPlanCoarsest(const FbMethod *method);

#endif
