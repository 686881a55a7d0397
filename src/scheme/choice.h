/* The one place that asks for the scheme, and chooses the terms, the kernels and the rules of all equations. */
#ifndef FB_SCHEME_CHOICE_H
#define FB_SCHEME_CHOICE_H

#include "scheme/method.h"
#include "scheme/piece.h"
#include "scheme/surface/points.h"

/* The pieces and the surface's equations borrow the patch and the layout. */
PetscErrorCode FbEquationsChoose(const FbPatch *patch, const FbMethod *method, const FbLayout *layout, FbPieces *pieces,
                                 FbSurfaceEquations *boundary);
PetscErrorCode FbEquationsDestroy(FbPieces *pieces, FbSurfaceEquations *boundary);

#endif
