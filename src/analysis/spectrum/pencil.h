/* The eigenproblem on one mesh: J z = μ B z, with the exact Jacobian J. A move w of the curve that keeps u = h there
   changes u by v = -(g - ∂n h) w at a fixed point, and B puts that into the flux condition: ∂n v + (K/g) v = μ v.
   A balance F gets δF = μ c w instead, with c its leading coefficient. So μ is zero just where the discrete problem is
   singular. */
#ifndef FB_ANALYSIS_SPECTRUM_PENCIL_H
#define FB_ANALYSIS_SPECTRUM_PENCIL_H

#include "solver/newton.h"

typedef struct {
  DM          dm;
  FbSystem   *system;
  FbOperators operators; /* with the shift σ of the preconditioner M */
  Mat         B;
  PetscReal   bound;     /* below the spectrum */
  PC          pc;        /* ours */
  Mat preconditioned[2]; /* M⁻¹J and M⁻¹B, a pencil with the same eigenpairs, whose residuals measure errors */
  Vec state, work;       /* the solution on this mesh */
} FbPencil;

/* Takes a solver's unpacked solution to any mesh. With `fixes_unknowns`, the modes keep the unknown parameters, and so
   not the constraints. */
PetscErrorCode FbPencilCreate(const FbNewton *solution, const FbMethod *method, PetscBool fixes_unknowns,
                              FbPencil **pencil);
PetscErrorCode FbPencilDestroy(FbPencil **pencil);

/* Makes the matrices that suit a KSP for J - σB, with that shift or else the bound, if that is higher. There are none
   after a fault, which shows that the solution does not fit on this mesh. */
PetscErrorCode FbPencilLinearize(FbPencil *pencil, KSP ksp, PetscReal shift, FbFault *fault);

/* A value below the spectrum, from the coefficients at the points of the Jacobian's mesh. */
PetscErrorCode FbPencilFindBound(const FbJacobian *jacobian, PetscReal *bound);

/* The number of finite eigenvalues on a mesh. */
PetscInt FbPencilRank(const FbProblem *problem, const FbMethod *method);

#endif
