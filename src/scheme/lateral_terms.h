/* What the third dimension adds to the terms of a section. At a fixed point of the section, ∂/∂z is ∂z - α ∂ξ - β ∂η in
   the parameters, where α X_ξ + β X_η is how the section's map leans. */
#ifndef FB_SCHEME_LATERAL_TERMS_H
#define FB_SCHEME_LATERAL_TERMS_H

#include "geometry/patch.h"

/* The three slopes of ∇u·∇φ J, the section's part included; and their change for a move and a change in u, which may be
 * NULL. */
void FbFlux3D(const FbMappedLine *mapped, PetscReal weight, FbTerms *terms);
void FbFlux3DChange(const FbMappedLine *mapped, PetscReal weight, FbSheetJet move, const FbLine *change,
                    FbTerms *terms);

/* These add -u_zz J, and its change, to the value in `storage`. */
void FbLateralLaplacian(const FbMappedLine *mapped, PetscReal weight, FbTerms *terms);
void FbLateralLaplacianChange(const FbMappedLine *mapped, PetscReal weight, FbSheetJet move, FbTerms *terms);

#endif
