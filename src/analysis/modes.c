#include "analysis/modes.h"

#include "spline/interpolate.h"

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < spectrum->count; k++) PetscCall(VecDestroy(&spectrum->modes[k]));
  PetscCall(PetscFree(spectrum->modes));
  PetscCall(PetscFree(spectrum->values));
  PetscCall(FbSystemDestroy(&spectrum->system));
  *spectrum = (FbSpectrum){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumGetMove(const FbSpectrum *spectrum, PetscInt mode, PetscReal s[])
{
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(spectrum->modes[mode], &local));
  PetscCall(FbSystemGatherTail(spectrum->system, local, s));
  PetscCall(VecRestoreArrayRead(spectrum->modes[mode], &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coefficients travel with the mesh. At a fixed point the change in u is -(g - ∂n h) times the normal move. */
PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[])
{
  const FbSystem  *system  = spectrum->system;
  const FbProblem *problem = system->patch.problem;
  const FbRule    *rule    = &system->dirichlet.greville[0];
  FbFault          ignored = {0};
  PetscReal       *s;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(rule->count, &s));
  PetscCall(FbSpectrumGetMove(spectrum, mode, s));
  for (PetscInt i = 0; i < rule->count; i++) {
    PetscReal move[3], g, h[2];
    FbRuling  ruling;

    PetscCall(FbPatchRulings(&system->patch, &(FbRule){.count = 1, .points = &rule->points[i]}, &ruling, &ignored));
    const FbVec2      normal = FbCurveNormal(ruling.free, FbProblemOrientation(problem));
    const FbLocations where  = {.count = 1, .x = &ruling.free.value.x, .y = &ruling.free.value.y};

    PetscCall(FbFieldEvaluate(problem->fields[FB_FLUX], &where, (PetscReal *[FB_PARTIAL_COUNT]){&g}, &ignored));
    PetscCall(FbFieldEvaluate(problem->fields[FB_FREE_VALUE], &where,
                              (PetscReal *[FB_PARTIAL_COUNT]){[FB_DX] = &h[0], [FB_DY] = &h[1]}, &ignored));
    FbAxisCombine(&system->patch.space.axis[0], rule->points[i].element, &rule->points[i].basis, s, move);
    u[i] = (FbDot((FbVec2){h[0], h[1]}, normal) - g) * move[0] *
           FbDot(FbSystemDirection(system, i, &ruling).value, normal);
  }
  PetscCall(FbInterpolateWhole(&system->patch.space.axis[0], rule, u));
  PetscCall(PetscFree(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}
