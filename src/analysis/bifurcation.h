/* Folds and branch points: where an eigenvalue crosses zero between two points of a branch. */
#ifndef FB_ANALYSIS_BIFURCATION_H
#define FB_ANALYSIS_BIFURCATION_H

#include "analysis/branch.h"

/* Whether the eigenvalues that change sign are one multiple eigenvalue, or none. */
PetscBool FbCrossingIsSingle(const FbNode *a, const FbNode *b);

/* Whether a node has an eigenvalue too close to zero for its sign to count. */
PetscBool FbNodeIsSingular(const FbBranch *branch, const FbNode *node);

/* Finds the point between a and b, and the event's kind and multiplicity. */
PetscErrorCode FbCrossingLocate(const FbBranch *branch, const FbNode *a, const FbNode *b, FbNode *point,
                                FbEvent *event);

/* Steps from a branch point along the mode of its eigenvalue `index`, to a solution that is not on the branch with
   the tangent `old`. It may shorten the step. */
PetscErrorCode FbBranchSwitch(const FbBranch *branch, FbNode *point, PetscInt index, PetscInt multiplicity,
                              const FbNode *old, PetscReal length, FbNode *to, PetscBool *switched);

#endif
