/* Norms and sizes of a solution, by finer quadrature than the solver's. What does not exist is NaN. */
#ifndef FB_ANALYSIS_MEASURE_H
#define FB_ANALYSIS_MEASURE_H

#include "analysis/run.h"
#include "scheme/system.h"

PetscErrorCode FbMeasureSurfaceError(const FbPatch *patch, PetscReal *error);
PetscErrorCode FbMeasureDirichletError(const FbPatch *patch, PetscReal *error);

/* The integral of a datum over the domain, with so many Gauss points to an element on each axis. */
PetscErrorCode FbMeasureDatum(const FbPatch *patch, FbDatum datum, PetscInt per_element, PetscReal *integral);

/* ∫ g over the free curve plus ∫ f over the domain: by Green's theorem, what flows in through the other boundaries. */
PetscErrorCode FbMeasureInflow(const FbPatch *patch, PetscReal *inflow);

/* The extremes, the integrals, the unknown parameters and the errors on the surface, of the unpacked state. The second
   adds the errors that cost as much as a Newton step: those of u, and the largest. */
PetscErrorCode FbMeasureRun(const FbSystem *system, FbRun *run);
PetscErrorCode FbMeasureErrors(const FbPatch *patch, FbRun *run);

/* The greatest slope of the free curve against the normal of its rulings. */
PetscErrorCode FbMeasureSlope(const FbPatch *patch, PetscReal *slope);

#endif
