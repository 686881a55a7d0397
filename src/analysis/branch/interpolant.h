/* The polynomial through some points of a branch, as a graph over a direction. It predicts the next point, and it
   interpolates where the corrector would be singular. */
#ifndef FB_ANALYSIS_BRANCH_INTERPOLANT_H
#define FB_ANALYSIS_BRANCH_INTERPOLANT_H

#include "analysis/branch/branch.h"

enum { FB_MOST_NODES = 6 }; /* a higher degree would magnify the solver's errors more than it gains */

typedef struct {
  PetscInt  count;
  FbNode    nodes[FB_MOST_NODES]; /* the newest first */
  PetscReal t[FB_MOST_NODES];     /* their components in the direction */
} FbInterpolant;

/* A zeroed arc is empty, and so is one that has been cleared. */
PetscErrorCode FbInterpolantClear(FbInterpolant *arc);

/* Puts a copy of a node first. A full arc loses its last. */
PetscErrorCode FbInterpolantAdd(const FbBranch *branch, FbInterpolant *arc, const FbNode *node);

/* Sets t, for a unit direction, or for the parameter if that is NULL. */
PetscErrorCode FbInterpolantProject(const FbBranch *branch, FbInterpolant *arc, const FbNode *direction);

/* Lagrange's weights at t, of the first `count` nodes, for the value or else for its derivative. */
void FbInterpolantWeigh(const FbInterpolant *arc, PetscInt count, PetscReal t, PetscBool derivative,
                        PetscReal weights[]);

/* x = Σ weights[k] nodes[k]. */
PetscErrorCode FbInterpolantCombine(const FbInterpolant *arc, PetscInt count, const PetscReal weights[], Vec x);

/* How many nodes predict best at a t beyond the first. It is 1 if the others do not lie behind that. */
PetscErrorCode FbInterpolantChooseOrder(const FbBranch *branch, const FbInterpolant *arc, PetscReal t, PetscInt *count);

#endif
