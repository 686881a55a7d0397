/* Orders of convergence, from runs that differ in the mesh alone. */
#ifndef FB_ANALYSIS_ERROR_ORDERS_H
#define FB_ANALYSIS_ERROR_ORDERS_H

#include "analysis/run.h"
#include "geometry/imprint.h"
#include "geometry/patch.h"
#include "scheme/method.h"

typedef struct {
  PetscInt  elements; /* along the curve; zero if there is no run to compare with */
  PetscReal surface_error, solution_error, gradient_error, solution_error_max, surface_error_max, surface_change;
  FbImprint imprint;
} FbPreviousRun;

/* Sets the orders of a converged run, or without an exact curve their estimates, and makes it the previous run. `patch`
   is NULL for a run that was read from a report, which is left unchanged. */
PetscErrorCode FbOrdersCompare(FbPreviousRun *previous, const FbMethod *method, const FbPatch *patch, FbRun *run);
PetscErrorCode FbOrdersForget(FbPreviousRun *previous);

#endif
