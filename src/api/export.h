/* A solution as files for other programs. A wave is written over a whole wavelength, with its crest in the middle.
   `samples` is the number of intervals in an element, or zero for as many as look smooth. */
#ifndef FB_API_EXPORT_H
#define FB_API_EXPORT_H

#include "api/solver.h"

/* Adds the rows of a curve, each with the number of the iteration. */
PetscErrorCode FbExportAddIterate(FbSolver solver, const FbPatch *patch, PetscInt samples, PetscInt iteration,
                                  FbCurveTable *table);
PetscErrorCode FbExportIterates(FbSolver solver, const char path[], const FbCurveTable *table);

/* `spectrum` is NULL for the curve alone. */
PetscErrorCode FbExportCurve(FbSolver solver, const char option[], const char path[], PetscInt samples,
                             const FbSpectrum *spectrum);
PetscErrorCode FbExportOutline(FbSolver solver, const char path[]); /* needs no solve */
PetscErrorCode FbExportPoints(FbSolver solver, const char path[]);
PetscErrorCode FbExportProbes(FbSolver solver, const char path[]);
PetscErrorCode FbExportField(FbSolver solver, const char path[], PetscInt samples);

/* The sample k of an axis, from 0 to samples × elements, and the number of samples to use on it. */
PetscReal FbSamplePosition(const FbAxis *axis, PetscInt samples, PetscInt k);
PetscInt  FbSampleCount(const FbAxis *axis, PetscInt samples, PetscInt smooth);

#endif
