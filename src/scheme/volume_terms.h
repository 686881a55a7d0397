/* The terms inside the domain: (f₁·∇φ + f₀ φ) |J| in the weak form, and (f₀ - div f₁) |J| / κ in the strong one. */
#ifndef FB_SCHEME_VOLUME_TERMS_H
#define FB_SCHEME_VOLUME_TERMS_H

#include "scheme/piece.h"

/* For whatever scheme/equation.h says, on any map. */
extern const FbEquation FbGeneralEquation;

/* The same terms where κ = 1, for less work. A piece that reads no derivative of u gets those of the source alone. */
extern const FbEquation FbPoissonEquation;

#endif
