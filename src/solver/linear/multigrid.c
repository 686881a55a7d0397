/* Pointwise smoothers lose their effect exponentially with the degree, and find no diagonal for the surface. The
   separable preconditioner has neither fault. */
#include "solver/linear/multigrid.h"

#include "base/attach.h"
#include "solver/linear/preconditioner.h"

#include <petscdm.h>

/* The mixed term of a sheared mesh puts the eigenvalues of M⁻¹J between 0 and 2, and inexact solves a little beyond. */
static const PetscReal damping = 0.8;

static const char done_key[] = "FbSmoother";

/* Replaces PETSc's defaults, and nothing that a call has chosen. */
static PetscErrorCode SetSmoother(KSP smoother, PetscBool coarsest)
{
  PetscBool is_default;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &is_default, coarsest ? PCLU : PCSOR, PCREDUNDANT, ""));
  if (is_default) PetscCall(FbPreconditionerInstall(pc, NULL));
  if (is_default && coarsest) PetscCall(FbPreconditionerSetStrength(pc, FB_STRENGTH_DIRECT));
  PetscCall(PetscObjectTypeCompare((PetscObject)smoother, KSPCHEBYSHEV, &is_default));
  if (!is_default) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPSetType(smoother, KSPRICHARDSON));
  PetscCall(KSPRichardsonSetScale(smoother, damping));
  PetscCall(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMultigridSetDefaults(PC pc, PetscBool *has_levels)
{
  PetscInt  levels        = 0;
  Mat       interpolation = NULL;
  PetscBool multigrid;
  void     *done;
  KSP       smoother;
  DM        dm;

  PetscFunctionBeginUser;
  *has_levels = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCMGGetLevels(pc, &levels));
  PetscCall(PCGetDM(pc, &dm));
  if (levels < 1 && dm) { /* a call has set the type, and no option has been read since */
    PetscCall(DMGetRefineLevel(dm, &levels));
    PetscCall(PCMGSetLevels(pc, ++levels, NULL));
  }
  if (levels <= 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCMGGetSmoother(pc, 0, &smoother));
  PetscCall(FbAttached(smoother, done_key, &done));
  if (!done) PetscCall(PCMGGetInterpolation(pc, levels - 1, &interpolation));
  *has_levels = (PetscBool)!interpolation;
  if (done || interpolation) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbAttach(smoother, done_key, smoother, NULL));
  for (PetscInt level = 0; level < levels; level++) {
    PetscCall(PCMGGetSmoother(pc, level, &smoother));
    PetscCall(SetSmoother(smoother, (PetscBool)!level));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The smoothers would read their options only once their matrices exist. */
PetscErrorCode FbMultigridIsMatrixFree(PC pc, PetscBool *matrix_free)
{
  PCMGGalerkinType galerkin;
  PetscInt         levels;
  PetscBool        distinct;
  const char      *prefix;
  KSP              smoother;
  PC               inner;

  PetscFunctionBeginUser;
  PetscCall(PCMGGetGalerkin(pc, &galerkin));
  PetscCall(PCMGGetLevels(pc, &levels));
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_mg_distinct_smoothup", &distinct)); /* asking for those makes them */
  *matrix_free = (PetscBool)(galerkin == PC_MG_GALERKIN_NONE && !distinct);
  for (PetscInt level = 0; level < levels && *matrix_free; level++) {
    PetscCall(PCMGGetSmoother(pc, level, &smoother));
    PetscCall(KSPGetPC(smoother, &inner));
    PetscCall(PCSetFromOptions(inner));
    PetscCall(FbPreconditionerIsOurs(inner, matrix_free));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would choose the levels when it sets the SNES up, and make new smoothers then. */
PetscErrorCode FbFASSetDefaults(SNES snes)
{
  PetscBool   fas, has_levels;
  PetscInt    levels;
  const char *prefix;
  SNES        smoother;
  DM          dm;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESFAS, &fas));
  if (!fas) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetOptionsPrefix(snes, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_fas_levels", &has_levels));
  if (!has_levels) {
    PetscCall(SNESGetDM(snes, &dm));
    PetscCall(DMGetRefineLevel(dm, &levels));
    PetscCall(SNESFASSetLevels(snes, levels + 1, NULL));
    PetscCall(SNESSetFromOptions(snes));
  }
  PetscCall(SNESFASGetLevels(snes, &levels));
  for (PetscInt level = 0; level < levels; level++) {
    PetscCall(SNESFASGetSmoother(snes, level, &smoother));
    PetscCall(SNESSetType(smoother, SNESNEWTONLS));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
