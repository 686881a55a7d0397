/* Pointwise smoothers lose their effect exponentially with the degree, and find no diagonal for the surface. The
   separable preconditioner has neither fault. */
#include "solver/multigrid.h"

#include "base/attach.h"
#include "solver/preconditioner.h"

#include <petscdm.h>

/* The mixed term of a sheared mesh puts the eigenvalues of M⁻¹J between 0 and 2, and inexact solves a little beyond. */
static const PetscReal damping = 0.8;

static const char done_key[] = "FbSmoother";

PetscErrorCode FbMultigridSetDefaults(PC pc, PetscBool *has_levels)
{
  PetscInt  levels = 0;
  PetscBool multigrid;
  void     *done;
  KSP       smoother;
  PC        inner;
  DM        dm;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &multigrid));
  if (multigrid) PetscCall(PCMGGetLevels(pc, &levels));
  PetscCall(PCGetDM(pc, &dm));
  if (multigrid && levels < 1 && dm) { /* a call has set the type, and no option has been read since */
    PetscCall(DMGetRefineLevel(dm, &levels));
    PetscCall(PCMGSetLevels(pc, ++levels, NULL));
  }
  *has_levels = (PetscBool)(levels > 1);
  for (PetscInt level = 0; level < levels && levels > 1; level++) {
    PetscCall(PCMGGetSmoother(pc, level, &smoother));
    PetscCall(FbAttached(smoother, done_key, &done));
    if (done) continue;
    PetscCall(FbAttach(smoother, done_key, smoother, NULL));
    PetscCall(KSPGetPC(smoother, &inner));
    PetscCall(FbPreconditionerInstall(inner, NULL));
    if (!level) {
      PetscCall(FbPreconditionerSetStrength(inner, FB_STRENGTH_DIRECT));
      continue;
    }
    PetscCall(KSPSetType(smoother, KSPRICHARDSON));
    PetscCall(KSPRichardsonSetScale(smoother, damping));
    PetscCall(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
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
