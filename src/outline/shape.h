/* A plane curve as a chain of rational Bézier arcs, which holds lines, circles, ellipses and splines exactly. Its
   parameter t runs from 0 to 1, roughly as the length does. */
#ifndef FB_OUTLINE_SHAPE_H
#define FB_OUTLINE_SHAPE_H

#include "outline/chain.h"

typedef struct FbShape FbShape;

/* From a chain of positive length whose arcs nearly join. The gaps are closed and collinear lines are merged. Each
   piece keeps its parameter, scaled so that its share of t is its share of the length. */
PetscErrorCode FbShapeCreate(const FbChain *chain, PetscBool closed, FbShape **shape);
PetscErrorCode FbShapeDestroy(FbShape **shape);

/* The point and its derivatives by t. Where two arcs meet, they are those of the later one. */
FbJet FbShapeEvaluate(const FbShape *shape, PetscReal t);

/* The t at which arcs meet, ascending and strictly between 0 and 1. The curve may be smooth there, or not. */
PetscInt FbShapeBreakpoints(const FbShape *shape, const PetscReal *breakpoints[]);

#endif
