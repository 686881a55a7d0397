/* Pseudo-arclength continuation in the problem's first parameter. */
#ifndef FB_ANALYSIS_BRANCH_CONTINUATION_H
#define FB_ANALYSIS_BRANCH_CONTINUATION_H

#include "analysis/branch/settings.h"

/* Gives a solver with the parameter as an unknown, at the last point of the branch. It offers a checkpoint after each
   step, and goes on from the recorder's restart if that is one of them. */
PetscErrorCode FbContinue(FbContinuation *settings, FbBranchStart start, FbRecorder *recorder, FbNewton **newton,
                          FbOutcome *outcome);

/* That point on another mesh, for its error estimate. The context is the settings, as FbContinue() has left them. */
FbResolve FbResolveOnBranch;

#endif
