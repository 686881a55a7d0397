/* Pseudo-arclength continuation in the problem's first parameter. */
#ifndef FB_ANALYSIS_CONTINUATION_H
#define FB_ANALYSIS_CONTINUATION_H

#include "analysis/recorder.h"
#include "solver/plan.h"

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

typedef struct {
  const FbNewton *model; /* has the options */
  const FbPatch  *patch; /* the model's solution, or a saved one if there is a tangent */
  FbMethod        method;
  FbStore        *store; /* for the nets along the way */
} FbBranchStart;

/* Gives a solver with the parameter as an unknown, at the last point of the branch. The estimate, which may be NULL, is
   that point's. */
PetscErrorCode FbContinue(FbContinuation *settings, FbBranchStart start, FbRecorder *recorder, FbNewton **newton,
                          FbEstimate *estimate);

#endif
