#include "analysis/spectrum/modes.h"

#include "space/transfer.h"

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < spectrum->count + spectrum->guards; k++) PetscCall(VecDestroy(&spectrum->modes[k]));
  PetscCall(PetscFree(spectrum->modes));
  PetscCall(PetscFree2(spectrum->values, spectrum->imaginary));
  PetscCall(DMDestroy(&spectrum->dm));
  *spectrum = (FbSpectrum){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coefficients move with the mesh (ALE). At a point fixed in space, δu = -(g - ∂n h) δT·n. */
static PetscErrorCode TraceAt(const FbProblem *problem, const FbRuling *ruling, FbVec2 move, PetscReal *trace)
{
  const FbVec3      normal = FbRulingUnitNormal(problem, ruling), top = FbRulingTop(ruling);
  const FbLocations where   = {.count = 1, .x = &top.x, .y = &top.y, .z = &top.z};
  FbFault           ignored = {0};
  FbVec3            h       = {0, 0, 0};
  PetscReal         g;

  PetscFunctionBeginUser;
  *trace = FbDot(move, FbInSection(normal));
  if (problem->fields[FB_BALANCE]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbProblemFlux(problem, top, normal, &g, &ignored));
  PetscCall(FbFieldEvaluate(
      problem->fields[FB_FREE_VALUE], &where,
      (PetscReal *[FB_PARTIAL_COUNT]){[FB_DX] = &h.x, [FB_DY] = &h.y, [FB_DZ] = problem->stack.is_3d ? &h.z : NULL},
      &ignored));
  *trace *= FbDot3(h, normal) - g;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[])
{
  const FbSystem  *system  = spectrum->system;
  const FbSpace   *surface = &system->patch.surface.space;
  const FbRule    *rules   = surface->greville;
  const PetscReal *local;
  const FbRuling  *ruling;
  FbRulings        rulings;
  FbGhosted        s;

  PetscFunctionBeginUser;
  PetscCall(FbGhostedDuplicate(&system->motion.s, &s));
  PetscCall(VecGetArrayRead(spectrum->modes[mode], &local));
  PetscCall(FbGhostedFill(&s, FbLayoutS(&system->layout, local)));
  PetscCall(VecRestoreArrayRead(spectrum->modes[mode], &local));
  PetscCall(FbRulingsCreate(&system->patch, rules, &rulings));
  for (PetscInt k = 0; k < system->layout.s_count; k++) {
    PetscReal move[FB_JET_SIZE];

    PetscCall(FbRulingsGet(&rulings, k, NULL, &ruling));
    const FbVec2 direction = FbMotionOf(&system->motion, FbBaseIndexOf(surface->own, k), ruling);

    FbSurfaceEvaluate(&system->patch.surface, system->patch.problem, &s, FbBaseAt(rules, k), move);
    PetscCall(TraceAt(system->patch.problem, ruling, FbScaled(move[FB_JET_VALUE], direction), &u[k]));
  }
  PetscCall(FbSpaceInterpolate(surface, u));
  if (!FbSpaceIs3D(surface)) PetscCall(FbCurveGatherArray(surface, u, u));
  PetscCall(FbRulingsDestroy(&rulings));
  PetscCall(FbGhostedDestroy(&s));
  PetscFunctionReturn(PETSC_SUCCESS);
}
