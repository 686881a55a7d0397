/* The block Davidson method with harmonic Ritz values, for the lowest eigenvalues of A z = μ B z, where A - σB is near
   the identity. SLEPc's EPSGD is the same method, but takes about twice as long with our cheap matrices, and gives no
 pair that has not converged. */
#ifndef FB_ANALYSIS_SPECTRUM_DAVIDSON_H
#define FB_ANALYSIS_SPECTRUM_DAVIDSON_H

#include "base/compat.h"

#include <slepcds.h>

/* V and W = (A - σB) V U are orthonormal, with a triangular U. With Z = B V and G = WᵀZ, the eigenvalues of H = G U are
   near 1 / (μ - σ). */
typedef struct {
  Mat        A, B;
  PetscReal  shift, bound;      /* σ, and a value below the spectrum, by whose distance the pairs are ordered */
  PetscInt   size, limit, most; /* of the basis, at which it restarts, and up to which that limit grows */
  Vec       *V, *W, *Z;         /* each is made when it is first needed */
  PetscReal *U, *G;             /* all dense matrices have columns of `most` entries */
  DS         ds;                /* of H */

  /* The lowest Ritz pairs, and the residuals of their Schur vectors, relative to μ - σ. */
  PetscInt   count;
  PetscReal *real, *imaginary, *errors;
  PetscReal *inverted[2]; /* the two parts of 1 / (μ - σ) */
  Vec       *residuals;

  /* Each pair in the step before: its Schur vector, and if it was improved, its error and the column that it added. */
  PetscReal *previous;
  struct {
    PetscReal error;
    PetscInt  column;
  } * last;
} FbDavidson;

PetscErrorCode FbDavidsonCreate(Mat A, Mat B, PetscReal shift, PetscReal bound, PetscInt limit, PetscInt most,
                                FbDavidson *davidson);
PetscErrorCode FbDavidsonDestroy(FbDavidson *davidson);

/* Adds a direction to the basis, unless that holds it already or is full. */
PetscErrorCode FbDavidsonExpand(FbDavidson *davidson, Vec direction);

/* Finds so many Ritz pairs, or one more to complete a conjugate pair, or as many as there are. */
PetscErrorCode FbDavidsonExtract(FbDavidson *davidson, PetscInt wanted);

/* Adds the residuals of the chosen pairs, after a restart if they would not fit. */
PetscErrorCode FbDavidsonImprove(FbDavidson *davidson, const PetscBool chosen[]);

/* The Ritz vectors, at unit size. A conjugate pair has the real part and the imaginary one. */
PetscErrorCode FbDavidsonGetVectors(FbDavidson *davidson, Vec vectors[]);

#endif
