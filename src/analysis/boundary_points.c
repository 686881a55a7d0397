#include "analysis/boundary_points.h"

static FbBoundaryPoint PointAt(const FbPatch *patch, FbBasePoint at, FbSlopes abscissa, FbSlopes height)
{
  const FbProblem *problem              = patch->problem;
  PetscReal        jets[2][FB_JET_SIZE] = {{abscissa.value, abscissa.by_xi, 0, abscissa.by_z},
                                           {height.value, height.by_xi, 0, height.by_z}};
  const FbSheetJet sheet                = FbSurfaceCompose(&patch->surface, problem, at.on[FB_ALONG]->position, jets);
  const FbVec2     point = sheet.along.value, tangent = sheet.along.first;
  FbBoundaryPoint  top = {FbLifted(point, problem->stack.width * at.on[FB_LATERAL]->position), jets[FB_ABSCISSA][0],
                          jets[FB_HEIGHT][0], jets[FB_ABSCISSA][1],
                          PetscSqrtReal(FbDot(tangent, tangent) + PetscSqr(FbCross(tangent, sheet.lateral.first)))};

  if (problem->domain == FB_DOMAIN_ANNULUS && patch->surface.placed) {
    top.abscissa = PETSC_PI + PetscAtan2Real(-point.y, -point.x);
    top.height   = FbNorm(point);
    top.pace     = FbCross(point, tangent) / PetscSqr(top.height);
  }
  return top;
}

PetscErrorCode FbBoundaryPointsEvaluate(const FbPatch *patch, const FbRule rules[], FbBoundaryPoint samples[])
{
  FbSlopes *slopes[2];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(FbBaseCount(rules), &slopes[0], FbBaseCount(rules), &slopes[1]));
  for (int c = 0; c < 2; c++) PetscCall(FbSlopesFind(patch, &patch->surface.coordinates[c], 0, rules, slopes[c]));
  for (PetscInt i = 0, k = 0; i < rules[FB_ALONG].count; i++)
    for (PetscInt j = 0; j < rules[FB_LATERAL].count; j++, k++)
      samples[k] = PointAt(patch, (FbBasePoint){{&rules[FB_ALONG].points[i], &rules[FB_LATERAL].points[j]}},
                           slopes[FB_ABSCISSA][k], slopes[FB_HEIGHT][k]);
  PetscCall(PetscFree2(slopes[0], slopes[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
