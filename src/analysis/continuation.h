/* Pseudo-arclength continuation in the problem's first parameter. */
#ifndef FB_ANALYSIS_CONTINUATION_H
#define FB_ANALYSIS_CONTINUATION_H

#include "analysis/recorder.h"

typedef struct {
  PetscReal to, step;
  PetscInt  steps, events, switch_at; /* the last two may be zero */
  PetscInt  side;                     /* of the new branch: 1 or -1 */
  PetscInt  coarsest;                 /* for the spectrum */

  /* The way on from the latest point: the change in s and in the parameter, and then the value that was being sought.
     It is kept up to date. One that is given belongs to the guess. */
  PetscInt   tangent_count;
  PetscReal *tangent;
} FbContinuation;

/* Starts from `guess` if there is a tangent, and otherwise from the solver, which has converged. Replaces that by one
   with the parameter as an unknown, at the last point of the branch. */
PetscErrorCode FbContinue(FbContinuation *settings, const FbPatch *guess, FbRecorder *recorder, FbNewton **newton);

#endif
