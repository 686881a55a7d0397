/* A rational B-spline curve, and its Bézier arcs. */
#ifndef FB_OUTLINE_NURBS_H
#define FB_OUTLINE_NURBS_H

#include "outline/chain.h"

/* The curve runs from knots[degree] to knots[count], and need not be clamped there. */
typedef struct {
  int        degree;
  PetscInt   count;
  FbVec2    *points; /* not multiplied by their weights */
  PetscReal *weights;
  PetscReal *knots; /* count + degree + 1 */
} FbNurbs;

/* Room for the arrays, with weights of 1. */
PetscErrorCode FbNurbsCreate(int degree, PetscInt count, FbNurbs *nurbs);
PetscErrorCode FbNurbsDestroy(FbNurbs *nurbs);

/* What is wrong with the knots or the weights, as a phrase for a message; NULL if nothing is. */
const char *FbNurbsKnotFlaw(const FbNurbs *nurbs);
const char *FbNurbsWeightFlaw(const FbNurbs *nurbs);

/* For a curve without flaws. A new piece starts at each knot where the curve need only be continuous. */
PetscErrorCode FbChainAddNurbs(FbChain *chain, const FbNurbs *nurbs);

#endif
