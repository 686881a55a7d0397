/* The eigenproblem on one mesh: J z = μ B z, with the exact Jacobian J. A move w of the curve that keeps u = h there
   changes u by v = -(g - ∂n h) w at a fixed point, and B puts that into the flux condition: ∂n v + (K/g) v = μ v.
   A balance F gets δF = μ c w instead, with c its leading coefficient. So μ is zero just where the discrete problem is
   singular. */
#ifndef FB_ANALYSIS_SPECTRUM_PENCIL_H
#define FB_ANALYSIS_SPECTRUM_PENCIL_H

#include "solver/newton.h"

#include <slepceps.h>

typedef struct {
  PetscInt  count, coarsest; /* eigenvalues, and the least elements on an axis of the mesh that the search starts on */
  PetscReal tolerance;       /* on the relative residual of a mode. The error of its eigenvalue is less */
  PetscBool decides;         /* events depend on it, so no option may loosen the tolerance */
  PetscBool fixes_unknowns;  /* the modes keep the unknown parameters, and so not the constraints */
} FbSpectrumRequest;

typedef struct {
  DM          dm;
  FbSystem   *system;
  FbOperators operators; /* whose shift is below the spectrum */
  Mat         B;
  EPS         eps;
  PetscInt    most_iterations;
  PetscReal   tolerance;
  FbFault     fault; /* if the solution does not fit on this mesh; then there is no more */
  struct {
    PetscInt  converged;
    PetscReal error; /* of the next pair */
  } last;            /* iteration of the eigensolver */
} FbPencil;

/* Linearises at a solver's unpacked solution, on any mesh. `below` is a value under the spectrum, if a closer one is
   known than theory gives. With `plain`, the options are not read. */
PetscErrorCode FbPencilCreate(const FbNewton *solution, const FbMethod *method, FbSpectrumRequest request,
                              PetscReal below, PetscBool plain, FbPencil **pencil);
PetscErrorCode FbPencilDestroy(FbPencil **pencil);

/* Reads the eigensolver's options, and takes back those that would choose other eigenvalues than the lowest. */
PetscErrorCode FbPencilSetFromOptions(FbPencil *pencil);

/* The largest relative residual of the eigensolver's first `count` pairs, through our preconditioner. */
PetscErrorCode FbPencilResidual(FbPencil *pencil, PetscInt count, PetscReal *largest);

/* The functions of the surface that no side holds in place or at an angle. */
FbBox FbPencilMovers(const FbProblem *problem, const FbMethod *method);

/* The number of finite eigenvalues on a mesh. */
PetscInt FbPencilRank(const FbProblem *problem, const FbMethod *method);

#endif
