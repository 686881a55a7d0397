/* Features of a formula that are too thin for any sampling to find: layers, spikes and steps. */
#ifndef FB_ANALYSIS_THIN_LAYERS_H
#define FB_ANALYSIS_THIN_LAYERS_H

#include "geometry/patch.h"

enum { FB_INSIDE = -1 }; /* in place of the axis of a face */

/* The coefficient counts relative to a value that the mesh sees nearby, and both by itself and by its inverse. */
typedef struct {
  PetscReal missed; /* by Gauss's rule, of the integral over this rank's part of the domain or the face */
  PetscReal height; /* by which the feature that weighs most leaves the values that the mesh sees */
  int       axis;   /* along which that one is thinnest */
  PetscReal position;
  int       halvings; /* of the elements on that axis, until they are as thin as it */
  FbVec3    where;    /* as the user has it */
} FbThinLayers;

/* The flux, the gradient and the normal have the values of `frozen`. Not collective. */
PetscErrorCode FbFindThinLayers(const FbPatch *patch, FbDatum datum, int axis, int end,
                                const PetscReal frozen[FB_CURVE_VARIABLES], FbThinLayers *layers);

#endif
