#include "analysis/error/orders.h"

#include "analysis/error/distance.h"

/* log(before / after) / log(refinement). isgreater() does not raise under -fp_trap for a NaN. */
static PetscReal Order(PetscReal before, PetscReal after, PetscReal refinement)
{
  return isgreater(before, 0) && isgreater(after, 0) ? PetscLogReal(before / after) / PetscLogReal(refinement) : NAN;
}

/* Richardson's estimate: error = change / (refinementᵖ - 1), where p is the observed order, or the method's if that is
   lower. A run that is not resolved gets no estimate. */
static void Estimate(const FbPreviousRun *previous, const FbMethod *method, PetscReal refinement, FbRun *run)
{
  PetscReal order = (PetscReal)FbMethodOrder(method);

  run->surface_order_estimate = Order(previous->surface_change, run->surface_change, refinement);
  if (isless(run->surface_order_estimate, order)) order = PetscMax(run->surface_order_estimate, 0.5);
  run->surface_error_estimate = run->surface_change / PetscAbsReal(PetscPowReal(refinement, order) - 1);
  if (*run->doubt) run->surface_error_estimate = NAN;
}

PetscErrorCode FbOrdersCompare(FbPreviousRun *previous, const FbMethod *method, const FbPatch *patch, FbRun *run)
{
  PetscFunctionBeginUser;
  if (patch && previous->elements && previous->elements != run->elements[FB_ALONG]) {
    const PetscReal refinement = (PetscReal)run->elements[FB_ALONG] / (PetscReal)previous->elements;

    run->surface_order      = Order(previous->surface_error, run->surface_error, refinement);
    run->solution_order     = Order(previous->solution_error, run->solution_error, refinement);
    run->gradient_order     = Order(previous->gradient_error, run->gradient_error, refinement);
    run->solution_order_max = Order(previous->solution_error_max, run->solution_error_max, refinement);
    run->surface_order_max  = Order(previous->surface_error_max, run->surface_error_max, refinement);
    if (!patch->problem->fields[FB_EXACT_CURVE] && FbImprintExists(&previous->imprint)) {
      PetscCall(FbDistance(patch, &previous->imprint, &run->surface_change));
      Estimate(previous, method, refinement, run);
    }
  }
  PetscCall(FbOrdersForget(previous));
  *previous = (FbPreviousRun){.elements           = run->elements[FB_ALONG],
                              .surface_error      = run->surface_error,
                              .solution_error     = run->solution_error,
                              .gradient_error     = run->gradient_error,
                              .solution_error_max = run->solution_error_max,
                              .surface_error_max  = run->surface_error_max,
                              .surface_change     = run->surface_change};
  if (patch) PetscCall(FbImprintTake(&patch->surface, &previous->imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOrdersForget(FbPreviousRun *previous)
{
  PetscFunctionBeginUser;
  previous->elements = 0;
  PetscCall(FbImprintDestroy(&previous->imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}
