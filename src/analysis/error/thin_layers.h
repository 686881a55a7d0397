/* Features of a formula that are too thin for any sampling to find: layers, spikes and steps. */
#ifndef FB_ANALYSIS_ERROR_THIN_LAYERS_H
#define FB_ANALYSIS_ERROR_THIN_LAYERS_H

#include "geometry/patch.h"

enum { FB_INSIDE = -1 }; /* in place of the axis of a face */

/* The coefficient a is taken relative to its value at a nearby Gauss point, and both ∫a and ∫1/a count. */
typedef struct {
  PetscReal missed; /* the quadrature error, over this rank's part of the domain or the face */
  PetscReal height; /* of the dominant feature, beyond the range at the Gauss points */
  int       axis;   /* along which that feature is thinnest */
  PetscReal position;
  int       halvings; /* of the elements on that axis, until they are as thin as the feature */
  FbVec3    where;    /* in the user's coordinates */
} FbThinLayers;

/* The flux, the gradient and the normal have the values of `frozen`. Not collective. */
PetscErrorCode FbFindThinLayers(const FbPatch *patch, FbDatum datum, int axis, int end,
                                const PetscReal frozen[FB_CURVE_VARIABLES], FbThinLayers *layers);

#endif
