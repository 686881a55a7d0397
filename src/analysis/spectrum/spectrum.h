/* The lowest eigenvalues of the problem linearised at a solution. */
#ifndef FB_ANALYSIS_SPECTRUM_SPECTRUM_H
#define FB_ANALYSIS_SPECTRUM_SPECTRUM_H

#include "analysis/spectrum/modes.h"
#include "solver/newton.h"

#define FB_SPECTRUM_TOLERANCE 1e-7

typedef struct {
  PetscInt  count, coarsest; /* eigenvalues, and the least elements on an axis of the mesh that the search starts on */
  PetscReal tolerance;       /* on their errors, relative to their distance from a shift just below them */
  PetscBool decides;         /* events depend on them, so no option may loosen the tolerance */
  PetscBool settles;         /* a coarser mesh will do, if it gives the values to that tolerance and their signs */
  PetscInt  slides;          /* so many are zero in theory, and have no sign */
  PetscBool fixes_unknowns;  /* the modes keep the unknown parameters, and so not the constraints */
} FbSpectrumRequest;

/* At the unpacked state. It replaces the spectrum, which is empty or else that of a solution nearby. */
PetscErrorCode FbSpectrumCompute(const FbNewton *solution, FbSpectrumRequest request, FbSpectrum *spectrum);

#endif
