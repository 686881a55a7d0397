/* Spline interpolation along an axis. */
#ifndef FB_SPLINE_INTERPOLATE_H
#define FB_SPLINE_INTERPOLATE_H

#include "band/line_solver.h"
#include "spline/rule.h"

/* Turns values at the points of a rule, one for each function, into coefficients. The ranks of `comm` hold consecutive
   parts of the axis. The values are `slabs` arrays in a row, each laid out as `lines` says. */
PetscErrorCode FbInterpolate(MPI_Comm comm, const FbAxis *axis, const FbRule *rule, PetscInt slabs, FbLines lines,
                             PetscReal values[]);

/* For one line that this rank holds whole. */
PetscErrorCode FbInterpolateWhole(const FbAxis *axis, const FbRule *rule, PetscReal values[]);

#endif
