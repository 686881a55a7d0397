/* The matrix of a sweep whose terms are linear in u, for one index along the first axis at a time. */
#ifndef FB_SPACE_STENCIL_H
#define FB_SPACE_STENCIL_H

#include "space/sweep.h"

/* The work along one axis of the base. A block has the entries for one equation and one function of that axis, and for
   all of this rank's equations along the later ones. */
typedef struct {
  PetscInt   block, group; /* a block's size, and the next group of the rule */
  PetscReal *samples;      /* the blocks at the points of one group */
  PetscReal *rows;         /* the degree + 1 that are in the making */
} FbStencilAxis;

typedef struct {
  FbSweep       sweep;
  FbBox         own;
  FbStencilAxis axis[FB_MAX_AXES - 1];
  PetscInt      equation_stride[FB_MAX_AXES], column_stride[FB_MAX_AXES];
} FbStencils;

PetscErrorCode FbStencilsCreate(const FbSweep *sweep, FbBox own, FbStencils *stencils);
PetscErrorCode FbStencilsDestroy(FbStencils *stencils);

/* Call it for each of this rank's indices along the first axis in turn. Equation i then has in column k the entry
   Σ_d (i[d] - own.start[d]) equation_stride[d] + (k[d] - i[d]) column_stride[d], for |k[d] - i[d]| <= degree. */
PetscErrorCode FbStencilsNext(FbStencils *stencils, PetscInt i, const PetscReal *entries[]);

#endif
