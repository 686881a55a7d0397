/* Eigenvalues with their modes, however they were found. */
#ifndef FB_ANALYSIS_SPECTRUM_MODES_H
#define FB_ANALYSIS_SPECTRUM_MODES_H

#include "scheme/dm.h"

typedef struct {
  PetscInt   count;              /* fewer than were asked for if the eigensolver failed */
  PetscReal *values, *imaginary; /* the real parts ascend; all are real if the free value is constant */
  PetscInt   guards;             /* further pairs after those, which are only rough */
  PetscInt   isolated;           /* the values from this one on stand for a point at which the spectrum accumulates */
  PetscInt   settled;            /* the values were as good on a mesh so many levels coarser than the solution's */
  Vec       *modes;              /* laid out as the solution is, but for its scalars */
  DM         dm;                 /* which owns the system */
  FbSystem  *system;             /* of the modes */
} FbSpectrum;

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum);

/* The coefficients of a mode's u on the free boundary, or with a balance those of its normal displacement. In the plane
   every rank gets all of them, and in 3D those that it owns. */
PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[]);

#endif
