#include "geometry/curve.h"

enum { MOST_STEPS = 20 }; /* Newton's method needs about four */

PetscErrorCode FbCurveGather(const FbSurface *surface, FbCurve *curve)
{
  const FbAxis *axis  = &surface->space.axis[0];
  FbSurface    *whole = &curve->surface;
  /* The end of a periodic axis counts as the start of one more element. */
  const FbBox box = {.count = {axis->elements + axis->degree + 1, 1}};
  PetscReal  *owned;

  PetscFunctionBeginUser;
  PetscCheck(surface->space.axes == 2, surface->space.comm, PETSC_ERR_PLIB, "No rank may hold a whole surface");
  PetscCall(FbCurveDestroy(curve));
  PetscCall(FbAxisCreate(axis->degree, axis->elements, axis->periodic, axis->breaks, &whole->space.axis[0]));
  PetscCall(FbWindowCreate(&surface->space, box, box, &whole->coordinates[FB_ABSCISSA]));
  PetscCall(FbWindowDuplicate(&whole->coordinates[FB_ABSCISSA], &whole->coordinates[FB_HEIGHT]));
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(&surface->space), &owned));
  for (int c = 0; c < 2; c++) {
    FbWindowGetOwned(&surface->coordinates[c], owned);
    PetscCall(FbWindowFill(&whole->coordinates[c], owned));
  }
  PetscCall(PetscFree(owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveDestroy(FbCurve *curve)
{
  PetscFunctionBeginUser;
  PetscCall(FbAxisDestroy(&curve->surface.space.axis[0]));
  PetscCall(FbSurfaceDestroy(&curve->surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveGatherArray(const FbSpace *space, const PetscReal owned[], PetscReal whole[])
{
  FbWindow window;

  PetscFunctionBeginUser;
  PetscCall(FbWindowCreate(space, FbSpaceWhole(space), FbSpaceWhole(space), &window));
  PetscCall(FbWindowFill(&window, owned));
  PetscCall(PetscArraycpy(whole, window.values, FbWindowSize(&window)));
  PetscCall(FbWindowDestroy(&window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbCurveHeightAt(const FbCurve *curve, PetscReal span, PetscReal abscissa, PetscReal position)
{
  const FbAxis *axis = FbCurveAxis(curve);
  PetscReal     jet[3], step = 1;

  for (int k = 0; k < MOST_STEPS && PetscAbsReal(step) > 1e-15; k++) {
    FbAxisEvaluate(axis, FbAxisLocate(axis, position), FbCurveCoefficients(curve, FB_ABSCISSA), jet);
    step = (span * position + jet[0] - abscissa) / (span + jet[1]);
    position -= step;
  }
  FbAxisEvaluate(axis, FbAxisLocate(axis, position), FbCurveCoefficients(curve, FB_HEIGHT), jet);
  return jet[0];
}
