/* The B-splines of an element in the power basis of its local coordinate, for fast evaluation at many points. */
#ifndef FB_SPLINE_POWERS_H
#define FB_SPLINE_POWERS_H

#include "spline/axis.h"

typedef PetscReal FbPowers[FB_MAX_DEGREE + 1][FB_MAX_DEGREE + 1]; /* by function, and then by power */

/* The element is not empty. */
void FbAxisExpand(const FbAxis *axis, PetscInt element, FbPowers powers);

/* As FbAxisBasis(), from the powers of the site's element, by Horner's rule. The site is not beyond [0, 1]. */
void FbPowersBasis(const FbAxis *axis, FbSite site, const FbPowers *powers, FbBasis basis);

#endif
