/* The eigenvalues at the points of a branch. */
#ifndef FB_ANALYSIS_BRANCH_STABILITY_H
#define FB_ANALYSIS_BRANCH_STABILITY_H

#include "analysis/branch/branch.h"

#define FB_ZERO_EIGENVALUE 1e-6 /* times the depth: a smaller one is zero */

/* Finds a node's eigenvalues up to the first positive one, and at least one beyond those that are expected to be
 negative, well enough for their signs. It leaves the node unpacked. Their count is zero if the eigensolver fails. */
PetscErrorCode FbBranchExamine(const FbBranch *branch, FbNode *node, PetscInt expected_negatives);

/* The same, well enough to find a zero, and with the directions of `count` modes from eigenvalue `first` on. */
PetscErrorCode FbBranchScrutinize(const FbBranch *branch, FbNode *node, PetscInt first, PetscInt count, FbNode modes[]);

#endif
