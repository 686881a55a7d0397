/* The sections of a surface, one after another. A rank holds those of one lateral element at a time. */
#ifndef FB_ANALYSIS_SECTION_H
#define FB_ANALYSIS_SECTION_H

#include "geometry/curve.h"

/* Whether ζ lies in the lateral element that the curve holds, so that no communication is needed. */
PetscBool FbSectionReaches(const FbCurve *section, PetscReal zeta);

/* Collective, and each rank may ask for another ζ. `section` is zeroed, or holds an earlier one of that surface. */
PetscErrorCode FbSectionMove(const FbSurface *surface, PetscReal zeta, FbCurve *section);

#endif
