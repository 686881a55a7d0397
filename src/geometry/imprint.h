/* A free boundary that outlives its mesh, to be compared with another. A curve is whole on every rank. The surface of a
   3D domain stays spread over the ranks. */
#ifndef FB_GEOMETRY_IMPRINT_H
#define FB_GEOMETRY_IMPRINT_H

#include "geometry/curve.h"

/* It starts zeroed. */
typedef struct {
  FbCurve   curve;
  FbSpace   space; /* these two for 3D */
  FbSurface surface;
} FbImprint;

/* Replaces what it held. */
PetscErrorCode FbImprintTake(const FbSurface *surface, FbImprint *imprint);
PetscErrorCode FbImprintDestroy(FbImprint *imprint);

static inline PetscBool FbImprintExists(const FbImprint *imprint)
{
  return (PetscBool)(FbCurveExists(&imprint->curve) || imprint->space.axes);
}

#endif
