#include "analysis/branch/walk_memory.h"

#include "geometry/curve.h"

enum { SECTIONS_IN_3D = 8 };

PetscErrorCode FbWalkMemoryMemo(FbMemo *memo, FbWalkMemory *memory)
{
#define FIELD(member) FB_MEMO_FIELD(FbWalkMemory, member)
  static const FbMemoField fields[] = {FIELD(at_event),      FIELD(has_tangent),
                                       FIELD(has_stepped),   FIELD(failed),
                                       FIELD(arrived),       FIELD(steps),
                                       FIELD(branch_points), FIELD(turns),
                                       FIELD(misses),        FIELD(suspect),
                                       FIELD(suspect_until), FIELD(first_strain),
                                       FIELD(origin.exists), FIELD(origin.parameter),
                                       FIELD(origin.slope),  FIELD(origin.samples),
                                       FIELD(ending),        {0}};
#undef FIELD

  return FbMemoStruct(memo, "walk.memory", fields, memory);
}

/* Multiples of the golden ratio, modulo 1, fill [0, 1] evenly and are in step with no mode. */
static PetscReal Position(int k)
{
  return fmod((k + 1) * 0.6180339887498949, 1);
}

/* Gathers the section that holds sample k, if that is its first. */
static PetscErrorCode MoveToSection(const FbPatch *patch, int k, FbCurve *section)
{
  const int each = FB_ORIGIN_SAMPLES / (patch->problem->stack.is_3d ? SECTIONS_IN_3D : 1);

  PetscFunctionBeginUser;
  if (k % each == 0) PetscCall(FbCurveGatherAt(&patch->surface, Position(k / each), section));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkOriginSample(const FbPatch *patch, FbWalkOrigin *origin)
{
  FbCurve section = {0};

  PetscFunctionBeginUser;
  for (int k = 0; k < FB_ORIGIN_SAMPLES; k++) {
    PetscCall(MoveToSection(patch, k, &section));
    origin->samples[k] = FbCurveJet(&section, patch->problem, Position(k)).value;
  }
  PetscCall(FbCurveDestroy(&section));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkOriginDistance(const FbPatch *patch, const FbWalkOrigin *origin, PetscReal *distance)
{
  FbCurve   section = {0};
  PetscReal sum     = 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < FB_ORIGIN_SAMPLES; k++) {
    PetscCall(MoveToSection(patch, k, &section));
    sum += PetscSqr(FbCurveGap(&section, patch->problem, origin->samples[k], Position(k)));
  }
  PetscCall(FbCurveDestroy(&section));
  *distance = PetscSqrtReal(sum / FB_ORIGIN_SAMPLES) / patch->problem->depth;
  PetscFunctionReturn(PETSC_SUCCESS);
}
