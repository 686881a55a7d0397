/* Eigenvalues with their modes, however they were found. */
#ifndef FB_ANALYSIS_MODES_H
#define FB_ANALYSIS_MODES_H

#include "scheme/dm.h"

typedef struct {
  PetscInt   count; /* fewer than were asked for if the eigensolver failed */
  PetscReal *values,
      *imaginary;   /* the real parts ascend. Only conditions beyond a constant free value make some complex */
  PetscInt  guards; /* further vectors after the modes, which span about the next ones */
  Vec      *modes;  /* laid out as the solution is, but for its scalars */
  DM        dm;     /* which owns the system */
  FbSystem *system; /* of the modes */
} FbSpectrum;

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum);

/* The coefficients of a mode's u on the free boundary, or with a balance of its normal move: in the plane all of them
   on every rank, and in 3D those that this rank owns of the modes' surface. */
PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[]);

#endif
