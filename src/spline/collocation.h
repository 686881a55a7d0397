/* Clustered superconvergent points (Montardini, Sangalli and Tamellini 2016). */
#ifndef FB_SPLINE_COLLOCATION_H
#define FB_SPLINE_COLLOCATION_H

#include "spline/axis.h"

/* Not so for an even degree, which gains nothing from clustering, nor on a mesh too coarse for the pattern. A periodic
   one needs four pairs, or the paper's iteration diverges. */
PetscBool FbAxisCanCluster(const FbAxis *axis);

/* The point of one function, which on any other axis is its Greville point. */
FbSite FbClusteredSite(const FbAxis *axis, PetscInt function);

#endif
