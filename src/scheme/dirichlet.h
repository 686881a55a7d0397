/* The unknowns whose values are given: u on the fixed curve and on Dirichlet sides, and the pinned ends of the free
   curve. Each has the equation "unknown = value", and the other equations read the value, not the unknown. */
#ifndef FB_SCHEME_DIRICHLET_H
#define FB_SCHEME_DIRICHLET_H

#include "patch/patch.h"

/* Entry at[k] of some array is given by values[datum[k]]. */
typedef struct {
  PetscInt count, *at, *datum;
} FbGivenList;

typedef struct {
  PetscReal  *values; /* in the unknowns' units; the arrays below point into it */
  PetscReal  *bed, *side[2], *ends;
  FbGivenList rows, window, curve; /* in this rank's part of a vector, in a window like the patch's, and on the curve */
  FbRule      greville[2];
  FbFault     fault;
} FbDirichlet;

PetscErrorCode FbDirichletCreate(const FbPatch *patch, FbDirichlet *dirichlet);
PetscErrorCode FbDirichletDestroy(FbDirichlet *dirichlet);

/* Interpolates the data at Greville points, for the present parameters. */
PetscErrorCode FbDirichletUpdate(const FbPatch *patch, FbDirichlet *dirichlet);

/* Sets the listed entries to their values, or to zero if `values` is NULL. */
void FbGivenSet(const FbGivenList *list, const PetscReal values[], PetscReal array[]);
void FbGivenCopy(const FbGivenList *list, const PetscReal from[], PetscReal to[]);

static inline PetscBool FbPatchIsPinned(const FbPatch *patch)
{
  return (PetscBool)(patch->problem->sides == FB_SIDES_DIRICHLET);
}

#endif
