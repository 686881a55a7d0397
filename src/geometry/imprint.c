#include "geometry/imprint.h"

PetscErrorCode FbImprintTake(const FbSurface *surface, FbImprint *imprint)
{
  FbAxis axis[FB_MAX_AXES];

  PetscFunctionBeginUser;
  PetscCall(FbImprintDestroy(imprint));
  if (!FbSpaceIs3D(&surface->space)) {
    PetscCall(FbCurveGather(surface, &imprint->curve));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const FbAxis *from = &surface->space.axis[d];

    PetscCall(FbAxisCreate(from->degree, from->elements, from->periodic, from->breaks, &axis[d]));
  }
  PetscCall(FbSpaceCreate(surface->space.comm, FB_MAX_AXES, axis, &imprint->space));
  PetscCall(FbSurfaceCreate(&imprint->space, &imprint->surface));
  imprint->surface.placed = surface->placed;
  imprint->surface.origin = surface->origin;
  PetscCall(FbSurfaceTransfer(surface, &imprint->surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbImprintDestroy(FbImprint *imprint)
{
  PetscFunctionBeginUser;
  PetscCall(FbCurveDestroy(&imprint->curve));
  PetscCall(FbSurfaceDestroy(&imprint->surface));
  PetscCall(FbSpaceDestroy(&imprint->space));
  imprint->space.axes = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
