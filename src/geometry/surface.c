#include "geometry/surface.h"

#include "space/transfer.h"

PetscErrorCode FbSurfaceCreate(const FbSpace *field, FbSurface *surface)
{
  const int across = field->axes - 1;

  PetscFunctionBeginUser;
  surface->space = FbSpaceFace(field, across, 1);
  FbBox box      = FbSpaceReach(&surface->space);

  box.count[across] = 1;
  PetscCall(FbGhostedCreate(&surface->space, box, box, &surface->coordinates[FB_ABSCISSA]));
  PetscCall(FbGhostedDuplicate(&surface->coordinates[FB_ABSCISSA], &surface->coordinates[FB_HEIGHT]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSurfaceDestroy(FbSurface *surface)
{
  PetscFunctionBeginUser;
  for (int c = 0; c < 2; c++) PetscCall(FbGhostedDestroy(&surface->coordinates[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSurfaceCopy(const FbSurface *surface, FbSurface *copy)
{
  PetscFunctionBeginUser;
  PetscCall(FbSurfaceDestroy(copy));
  *copy = *surface;
  for (int c = 0; c < 2; c++) {
    const FbGhosted *from = &surface->coordinates[c];

    PetscCall(FbGhostedDuplicate(from, &copy->coordinates[c]));
    PetscCall(PetscArraycpy(copy->coordinates[c].values, from->values, FbGhostedSize(from)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSurfaceTransfer(const FbSurface *from, FbSurface *to)
{
  PetscReal *source, *target;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(FbSpaceOwnedCount(&from->space), &source, FbSpaceOwnedCount(&to->space), &target));
  for (int c = 0; c < 2; c++) {
    FbGhostedGetOwned(&from->coordinates[c], source);
    PetscCall(FbTransferSurface(&from->space, source, &to->space, target));
    PetscCall(FbGhostedFill(&to->coordinates[c], target));
  }
  PetscCall(PetscFree2(source, target));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSurfaceInterpolate(FbSurface *surface, int coordinate, PetscReal values[])
{
  PetscFunctionBeginUser;
  PetscCall(FbSpaceInterpolate(&surface->space, values));
  PetscCall(FbGhostedFill(&surface->coordinates[coordinate], values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Polar coordinates have no shift in 3D, so the directions are the same in every section. */
FbSheetJet FbSurfaceCompose(const FbSurface *surface, const FbProblem *problem, PetscReal position,
                            PetscReal coordinates[2][FB_JET_SIZE])
{
  const PetscReal span     = FbSurfaceSpan(surface, problem);
  const FbDomain  kind     = FbSurfaceIsPolar(surface, problem) ? FB_DOMAIN_ANNULUS : FB_DOMAIN_STRIP;
  PetscReal      *abscissa = coordinates[FB_ABSCISSA], *height = coordinates[FB_HEIGHT];

  abscissa[FB_JET_VALUE] += span * position + surface->origin.x;
  abscissa[FB_JET_XI] += span;
  height[FB_JET_VALUE] += surface->origin.y;
  return (FbSheetJet){FbPlaneCurve(kind, abscissa, height),
                      FbLateralJetPlus(FbSheetJetOf(FbHeightDirection(kind, abscissa), height).lateral, 1,
                                       FbSheetJetOf((FbJet){.value = {1, 0}}, abscissa).lateral)};
}

FbSheetJet FbSurfaceJet(const FbSurface *surface, const FbProblem *problem, FbBasePoint point,
                        PetscReal coordinates[2][FB_JET_SIZE])
{
  for (int c = 0; c < 2; c++) FbSurfaceEvaluate(surface, problem, &surface->coordinates[c], point, coordinates[c]);
  return FbSurfaceCompose(surface, problem, point.on[FB_ALONG]->position, coordinates);
}
