/* A normal move w of the free boundary changes u - h by (∂n u - ∂n h) w, which is how u = h places it. Where that rate
   is zero, u - h grows as the square of the distance, and it is the flux condition that places the boundary: the move
   changes ∂n (u - h) by -(f/a + Δh) w. */
#include "problem/tangency.h"

#include "problem/curves.h"

enum { SAMPLES = 61 };

/* Sets of partials. */
enum {
  VALUE   = 1 << FB_VALUE,
  SLOPES  = VALUE | 1 << FB_DX | 1 << FB_DY | 1 << FB_DZ,
  SECONDS = VALUE | 1 << FB_DXX | 1 << FB_DYY | 1 << FB_DZZ
};

/* Conditions that merely happen to agree on the first guess do not on a curve this share of the way to the fixed
   one. */
static const PetscReal aside = 0.01;

static const PetscReal agreement = 1e-9; /* of two formulas for one slope, relative to it */

static PetscErrorCode Evaluate(FbField field, FbLocations where, unsigned partials, PetscReal values[FB_PARTIAL_COUNT])
{
  PetscReal *results[FB_PARTIAL_COUNT] = {NULL};

  PetscFunctionBeginUser;
  for (int k = 0; k < FB_PARTIAL_COUNT; k++) values[k] = 0, results[k] = partials >> k & 1 ? &values[k] : NULL;
  PetscCall(FbFieldEvaluate(field, &where, results, &(FbFault){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether u = h near a point meets the second condition there, and whether it fails to meet the equation inside. */
static PetscErrorCode Examine(const FbProblem *problem, FbField value, FbVec2 point, FbVec2 normal, PetscBool *meets,
                              PetscBool *bends)
{
  static const PetscReal zero  = 0;
  const FbField          given = problem->fields[FB_FLUX];
  FbLocations            where = {.count = 1, .x = &point.x, .y = &point.y};
  PetscReal              h[FB_PARTIAL_COUNT], second[FB_PARTIAL_COUNT], f[FB_PARTIAL_COUNT];

  PetscFunctionBeginUser;
  PetscCall(Evaluate(value, where, SLOPES, h));
  const PetscReal flux = h[FB_DX] * normal.x + h[FB_DY] * normal.y, size = FbNorm((FbVec2){h[FB_DX], h[FB_DY]});
  FbLocations     state = {.count    = 1,
                           .x        = &point.x,
                           .y        = &point.y,
                           .u        = given ? NULL : h,
                           .on_curve = {&flux, &h[FB_DX], &h[FB_DY], &h[FB_DZ], &normal.x, &normal.y, &zero, &zero}};

  PetscCall(Evaluate(given ? given : problem->fields[FB_BALANCE], state, VALUE, second));
  *meets = (PetscBool)islessequal(PetscAbsReal(second[FB_VALUE] - (given ? flux : 0)), agreement * size);
  if (!*meets) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Evaluate(value, where, SECONDS, h));
  where.u = h;
  PetscCall(Evaluate(problem->fields[FB_SOURCE], where, VALUE, f));
  if (f[FB_VALUE] != 0 || h[FB_DXX] + h[FB_DYY] + h[FB_DZZ] != 0 || (size > 0 && FbProblemHasMedium(problem)))
    *bends = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IsTangent(const FbProblem *problem, FbField value, PetscBool *is_tangent)
{
  PetscBool meets = PETSC_TRUE, bends = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2 * SAMPLES && meets; k++) {
    const PetscReal t = (k % SAMPLES + 0.5) / SAMPLES, step = 1e-7;
    FbJet           guess[3];

    PetscCall(
        FbProblemTrace(problem, FB_INITIAL_CURVE, 0, 3, (PetscReal[]){t - step, t, t + step}, guess, &(FbFault){0}));
    const FbVec2 chord  = FbPlus(guess[2].value, -1, guess[0].value);
    const FbVec2 normal = FbScaled(FbProblemOrientation(problem) / FbNorm(chord), FbPerp(chord));

    PetscCall(Examine(problem, value, FbPlus(guess[1].value, k < SAMPLES ? 0 : -aside * problem->depth, normal), normal,
                      &meets, &bends));
  }
  *is_tangent = (PetscBool)(meets && bends);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A balance in u and the position alone may be a free value in other words. */
PetscErrorCode FbTangencyFind(FbProblem *problem)
{
  const unsigned on_curve = FB_VAR_BIT(FB_VAR_COUNT) - FB_VAR_BIT(FB_VAR_FLUX);
  FbField        value = problem->fields[FB_FREE_VALUE], root = NULL;

  PetscFunctionBeginUser;
  if (!value && !FbProblemReads(problem, FB_BALANCE, on_curve))
    PetscCall(FbFieldSolveForU(problem->fields[FB_BALANCE], &root));
  if (root || (value && problem->fields[FB_FLUX]) ||
      (value && FbProblemReads(problem, FB_BALANCE, FB_GRADIENT_VARIABLES) && !FbProblemHasTension(problem)))
    PetscCall(IsTangent(problem, root ? root : value, &problem->is_tangent));
  if (!problem->is_tangent) PetscCall(FbFieldDestroy(&root));
  if (!problem->is_tangent || !problem->fields[FB_FLUX]) PetscFunctionReturn(PETSC_SUCCESS);
  if (root) {
    problem->fields[FB_FREE_VALUE]    = root;
    problem->variables[FB_FREE_VALUE] = problem->variables[FB_BALANCE] & ~FB_VAR_BIT(FB_VAR_U);
    PetscCall(FbFieldDestroy(&problem->fields[FB_BALANCE]));
  }
  PetscCall(FbInfo("The flux is the normal derivative of the free value, so it is the flux that places the curve\n"));
  FbFluxBecomesBalance(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbFluxBecomesBalance(FbProblem *problem)
{
  FbFieldSubtractFromFlux(problem->fields[FB_FLUX]);
  problem->fields[FB_BALANCE]    = problem->fields[FB_FLUX];
  problem->variables[FB_BALANCE] = (problem->variables[FB_FLUX] & ~FB_VAR_BIT(FB_VAR_U)) | FB_VAR_BIT(FB_VAR_FLUX);
  problem->fields[FB_FLUX]       = NULL;
  problem->variables[FB_FLUX]    = 0;
}
