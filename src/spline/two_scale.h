/* The two-scale relation: the B-splines of a coarse axis in those of a fine one, of the same degree. */
#ifndef FB_SPLINE_TWO_SCALE_H
#define FB_SPLINE_TWO_SCALE_H

#include "spline/axis.h"

/* A fine coefficient is Σ weights[k] c[first + k] over k = 0, ..., degree; returns the unwrapped `first`. This is knot
   insertion if the axes nest, and otherwise a quasi-interpolant that reproduces polynomials. */
PetscInt FbTwoScaleWeights(const FbAxis *coarse, const FbAxis *fine, PetscInt function,
                           PetscReal weights[FB_MAX_DEGREE + 1]);

#endif
