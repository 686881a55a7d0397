#include "analysis/section.h"

PetscBool FbSectionReaches(const FbCurve *section, PetscReal zeta)
{
  const PetscReal *breaks  = section->surface.space.axis[FB_LATERAL].breaks;
  const PetscInt   element = section->section.element;

  return (PetscBool)(FbCurveExists(section) && zeta >= breaks[element] && zeta <= breaks[element + 1]);
}

PetscErrorCode FbSectionMove(const FbSurface *surface, PetscReal zeta, FbCurve *section)
{
  int all_reach = FbSectionReaches(section, zeta);

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &all_reach, 1, MPI_INT, MPI_MIN, surface->space.comm));
  if (all_reach) FbCurveSetSection(section, zeta);
  else PetscCall(FbCurveGatherAt(surface, zeta, section));
  PetscFunctionReturn(PETSC_SUCCESS);
}
