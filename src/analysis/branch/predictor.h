/* The prediction of the next point, from the last few. A mesh that is fine enough has it improved on a coarser one, so
   that it needs one Newton step, as the last mesh of a plain solve does. None of that changes which point is found. */
#ifndef FB_ANALYSIS_BRANCH_PREDICTOR_H
#define FB_ANALYSIS_BRANCH_PREDICTOR_H

#include "analysis/branch/interpolant.h"

typedef struct {
  FbInterpolant arc;
  FbNewton     *coarse;                 /* or NULL */
  Vec           defects[FB_MOST_NODES]; /* the residuals of the arc's nodes on that mesh */
} FbPredictor;

/* A zeroed predictor has no points, and so has one that is destroyed. */
PetscErrorCode FbPredictorDestroy(FbPredictor *predictor);

/* Adds the latest point. All must be of one solver, and on one smooth branch. */
PetscErrorCode FbPredictorAdd(const FbBranch *branch, FbPredictor *predictor, const FbNode *node);

/* Improves the prediction in the solver's x, within the plane that has this unit normal, or at the same parameter if
   that is NULL. */
PetscErrorCode FbPredictorImprove(const FbBranch *branch, FbPredictor *predictor, const FbNode *normal);

#endif
