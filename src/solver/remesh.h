/* Brings a parametrisation to the solution. Each of Newton's steps is cut to what the present parametrisation can bear,
   and then gets a new one. */
#ifndef FB_SOLVER_REMESH_H
#define FB_SOLVER_REMESH_H

#include "solver/plan.h"
#include "solver/sequence.h"

/* Replaces a method that has a parametrisation by one like the requested method whose parametrisation fits the
   solution, unless the outcome says why there is none. `guess` may be NULL, or gives the first u. A fault in the data
   on the first parametrisation is bad input. */
PetscErrorCode FbRemesh(MPI_Comm comm, FbStore *store, const FbProblem *problem, const FbMethod *requested,
                        const FbPatch *guess, FbMethod *method, FbOutcome *outcome);

/* A method like the requested one, on a parametrisation up to a patch's free curve, or up to the first guess if the
   patch is NULL. If there is none, the map is NULL and `flaw` says why. */
PetscErrorCode FbParametriseUpTo(FbStore *store, const FbProblem *problem, const FbMethod *requested,
                                 const FbPatch *patch, FbMethod *method, char flaw[], size_t size);

/* How far the free curve has moved from that of its parametrisation, over the local depth. */
PetscErrorCode FbParametrisationStrain(const FbPatch *patch, PetscReal *strain);

#endif
