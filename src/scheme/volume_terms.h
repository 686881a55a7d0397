/* The equations inside the domain, at the points of a line, each beside its derivative by a move of the free curve. */
#ifndef FB_SCHEME_VOLUME_TERMS_H
#define FB_SCHEME_VOLUME_TERMS_H

#include "patch/line.h"

typedef enum {
  FB_FORM_WEAK,   /* (∇u·∇φ - f φ) |J| */
  FB_FORM_STRONG, /* -(Δu + f) |J| */
  FB_FORM_SIDE    /* the flux of u through the ruling, toward greater ξ */
} FbForm;

/* What multiplies φ, φ_ξ and φ_η; NULL where nothing does. */
typedef struct {
  _Alignas(32) FbLineArray storage[3];
  const PetscReal *value, *along, *across;
} FbTerms;

/* One past the last derivative of u that a form reads. */
static inline int FbFormDerivatives(FbForm form)
{
  return form == FB_FORM_STRONG ? FB_U_COUNT : FB_U_XIXI;
}

/* `weight` has the sign of the orientation, and multiplies the tile's own weights. The source f may be NULL. */
void FbVolumeTerms(FbForm form, const FbLine *line, PetscReal weight, const PetscReal f[], FbTerms *terms);

/* Their change when the free curve moves by `move` and the coefficients of u stay. `f` is NULL, or has the partials
   FB_VALUE, FB_DX and FB_DY. */
void FbVolumeVariation(FbForm form, const FbLine *line, PetscReal weight, PetscReal *const f[], FbJet move,
                       FbTerms *terms);

#endif
