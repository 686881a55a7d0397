/* Subspace iteration with shift and invert, on one mesh. Being a block method it finds multiple eigenvalues in full,
   and it can start from good modes. */
#ifndef FB_ANALYSIS_SPECTRUM_SUBSPACE_H
#define FB_ANALYSIS_SPECTRUM_SUBSPACE_H

#include "analysis/spectrum/modes.h"
#include "analysis/spectrum/pencil.h"

/* Replaces the spectrum of a coarser mesh by the pencil's, which gives up its system. An empty one starts from all the
   modes that the mesh has. The guards need not converge. */
PetscErrorCode FbSubspaceSolve(FbPencil *pencil, PetscInt wanted, PetscInt guards, FbSpectrum *spectrum);

#endif
