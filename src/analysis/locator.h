/* Point location: the parameters (ξ, η) at which the map of a section reaches a point. */
#ifndef FB_ANALYSIS_LOCATOR_H
#define FB_ANALYSIS_LOCATOR_H

#include "base/extent.h"
#include "geometry/patch.h"

/* For a spline parametrisation, a tree of bounding boxes over cells, which are elements or blocks of them. Starts as
   {0}. */
typedef struct {
  PetscInt              counts[2]; /* of the cells, along and across */
  PetscInt              lateral;   /* the element whose sections the boxes hold */
  struct FbLocatorCell *cells;
  FbExtent             *boxes;
} FbLocator;

typedef struct {
  PetscBool inside;
  PetscReal at[2];  /* within rounding of the unit square, or of a period */
  FbRuling  ruling; /* through the point */
} FbLocation;

/* Not collective. The locator is built when it is first needed, and serves one patch. */
PetscErrorCode FbLocatorFind(FbLocator *locator, const FbPatch *patch, const FbCurve *curve, FbVec2 point,
                             FbLocation *location);
PetscErrorCode FbLocatorDestroy(FbLocator *locator);

/* A point this far outside, in the parameters, is on the boundary. */
#define FB_LOCATOR_MARGIN 1e-9

#endif
