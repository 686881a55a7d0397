/* The lowest eigenpairs on one mesh, as SLEPc's options ask. */
#ifndef FB_ANALYSIS_SPECTRUM_EIGENSOLVER_H
#define FB_ANALYSIS_SPECTRUM_EIGENSOLVER_H

#include "analysis/spectrum/modes.h"
#include "analysis/spectrum/pencil.h"

typedef struct {
  const char *prefix; /* of the options */
  PetscInt    count;
  PetscReal   tolerance; /* on the eigenvalues, whatever the options */
  PetscReal   residual;  /* the relative one that meets it */
  PetscReal   shift;     /* just below the eigenvalues, if they are known */
  PetscBool   guarded;   /* one more pair starts with a random part, and so finds a mode that was missing */
  unsigned    seed;      /* of the random parts */
} FbEigenRequest;

/* Replaces a spectrum, which may be empty or of another mesh, by the pencil's. The pencil gives up its system. It is
   `corrected` if one of SLEPc's solvers left its pairs short of the tolerance. */
PetscErrorCode FbEigensolve(FbPencil *pencil, FbEigenRequest request, FbSpectrum *spectrum, PetscBool *corrected);

#endif
