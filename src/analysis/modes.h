/* Eigenvalues with their modes, however they were found. */
#ifndef FB_ANALYSIS_MODES_H
#define FB_ANALYSIS_MODES_H

#include "scheme/system.h"

typedef struct {
  PetscInt   count;  /* fewer than were asked for if the eigensolver failed */
  PetscReal *values; /* ascending; the real parts, if a varying free value makes some complex */
  Vec       *modes;  /* u and s, laid out as the solution is, but without scalars */
  FbSystem  *system; /* of the modes */
} FbSpectrum;

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum);

/* The coefficients of a mode's u on the free curve, whole on every rank. */
PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[]);

#endif
