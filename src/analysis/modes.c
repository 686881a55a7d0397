#include "analysis/modes.h"

#include "space/transfer.h"

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < spectrum->count; k++) PetscCall(VecDestroy(&spectrum->modes[k]));
  PetscCall(PetscFree(spectrum->modes));
  PetscCall(PetscFree2(spectrum->values, spectrum->imaginary));
  PetscCall(FbSystemDestroy(&spectrum->system));
  *spectrum = (FbSpectrum){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coefficients travel with the mesh. At a fixed point the change in u is -(g - ∂n h) times the normal move. */
static PetscErrorCode TraceAt(const FbProblem *problem, const FbRuling *ruling, FbVec2 move, PetscReal *trace)
{
  const FbVec2      normal  = FbCurveNormal(ruling->free, FbProblemOrientation(problem));
  const FbLocations where   = {.count = 1, .x = &ruling->free.value.x, .y = &ruling->free.value.y};
  FbFault           ignored = {0};
  PetscReal         g;
  FbVec2            h;

  PetscFunctionBeginUser;
  *trace = FbDot(move, normal);
  if (problem->fields[FB_BALANCE]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbProblemFlux(problem, ruling->free.value, normal, &g, &ignored));
  PetscCall(FbFieldEvaluate(problem->fields[FB_FREE_VALUE], &where,
                            (PetscReal *[FB_PARTIAL_COUNT]){[FB_DX] = &h.x, [FB_DY] = &h.y}, &ignored));
  *trace *= FbDot(h, normal) - g;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[])
{
  const FbSystem  *system  = spectrum->system;
  const FbSpace   *surface = &system->patch.surface.space;
  const FbRule    *rule    = &surface->greville[0];
  const PetscReal *local;
  FbRuling        *rulings;
  FbWindow         s;

  PetscFunctionBeginUser;
  PetscCall(FbWindowDuplicate(&system->motion.s, &s));
  PetscCall(VecGetArrayRead(spectrum->modes[mode], &local));
  PetscCall(FbWindowFill(&s, FbLayoutS(&system->layout, local)));
  PetscCall(VecRestoreArrayRead(spectrum->modes[mode], &local));
  PetscCall(PetscMalloc1(rule->count, &rulings));
  PetscCall(FbPatchRulings(&system->patch, rule, rulings, NULL));
  for (PetscInt k = 0; k < system->layout.s_count; k++) {
    const FbRulePoint *point     = &rule->points[k];
    const FbVec2       direction = FbMotionOf(&system->motion, surface->own.start[0] + k, &rulings[k]).value;
    PetscReal          move[3];

    FbBasisCombine(rule->degree, &point->basis, FbWindowAt(&s, point->element, 0), move);
    PetscCall(TraceAt(system->patch.problem, &rulings[k], FbScaled(move[0], direction), &u[k]));
  }
  PetscCall(FbSpaceInterpolate(surface, u));
  PetscCall(FbCurveGatherArray(surface, u, u));
  PetscCall(PetscFree(rulings));
  PetscCall(FbWindowDestroy(&s));
  PetscFunctionReturn(PETSC_SUCCESS);
}
