/* The equations inside the domain, at the points of a line, each beside its derivative by a move of the free curve. */
#ifndef FB_SCHEME_VOLUME_TERMS_H
#define FB_SCHEME_VOLUME_TERMS_H

#include "geometry/patch.h"

/* One way to write the equation. `weight` has the sign of the orientation, and multiplies the tile's own weights. */
typedef struct {
  int order; /* of the highest derivatives of u and of the map that it reads */

  /* The source f may be NULL. The terms are linear in u and f. */
  void (*terms)(const FbMappedLine *mapped, PetscReal weight, const PetscReal f[], FbTerms *terms);

  /* Their change when the free curve moves by `move` and the coefficients of u stay. `f` is NULL, or has the partials
     FB_VALUE, FB_DX and FB_DY. */
  void (*variation)(const FbMappedLine *mapped, PetscReal weight, PetscReal *const f[], FbSheetJet move,
                    FbTerms *terms);
} FbForm;

extern const FbForm FbWeakForm;   /* (∇u·∇φ - f φ) |J| */
extern const FbForm FbSourceForm; /* -f φ |J| alone */
extern const FbForm FbStrongForm; /* -(Δu + f) |J| */

#endif
