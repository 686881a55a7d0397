/* Clustered superconvergent points (Montardini, Sangalli and Tamellini 2016). */
#ifndef FB_SPLINE_COLLOCATION_H
#define FB_SPLINE_COLLOCATION_H

#include "spline/axis.h"

/* The point of one function. It is the Greville point for an even degree, which gains nothing from clustering, and on
   a mesh too coarse for the pattern. A periodic one needs four pairs, or the paper's iteration diverges. */
FbSite FbClusteredSite(const FbAxis *axis, PetscInt function);

#endif
