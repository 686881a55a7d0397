/* The EPS that holds the options of the eigensolver, and SLEPc's own solvers, for those who ask for one. */
#ifndef FB_ANALYSIS_SPECTRUM_EPS_H
#define FB_ANALYSIS_SPECTRUM_EPS_H

#include "analysis/spectrum/pencil.h"

#include <slepceps.h>

/* The type of Davidson's method, which its caller runs. Options for linear solves, and viewers of SLEPc's results,
   make Krylov-Schur the default instead. */
#define EPSFREEBOUND "freebound"

/* Sets it from the options, for shift and invert, and gives the KSP of that. */
PetscErrorCode FbEPSCreate(FbPencil *pencil, const char prefix[], PetscReal tolerance, EPS *eps, KSP *ksp);

/* Gives it the matrices, and takes back any options that would choose other eigenvalues than the lowest. */
PetscErrorCode FbEPSSetPencil(EPS eps, const FbPencil *pencil);

/* SLEPc's solvers may follow one vector, and would miss multiple eigenvalues. So this improves vectors one by one, each
   kept clear of those before. They then span the modes. */
PetscErrorCode FbEPSImproveInTurn(EPS eps, PetscInt count, Vec vectors[]);

#endif
