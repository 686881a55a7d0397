/* Clustered superconvergent points (Montardini, Sangalli and Tamellini 2016). */
#ifndef FB_SPLINE_COLLOCATION_H
#define FB_SPLINE_COLLOCATION_H

#include "spline/axis.h"

/* False for an even degree, which gains nothing from clustering, and on a mesh too coarse for the pattern. A periodic
   axis needs four pairs, or the paper's iteration diverges. */
PetscBool FbAxisCanCluster(const FbAxis *axis);

/* The collocation point of a function; its Greville point if the axis cannot cluster. */
FbSite FbClusteredSite(const FbAxis *axis, PetscInt function);

#endif
