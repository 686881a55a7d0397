#include "analysis/tops.h"

PetscErrorCode FbSlopesFind(const FbPatch *patch, const FbWindow *window, PetscInt across, const FbRule rules[],
                            FbSlopes slopes[])
{
  const FbRule   *along = &rules[FB_ALONG], *lateral = &rules[FB_LATERAL];
  const PetscInt  p = patch->space.axis[FB_ALONG].degree, q = patch->space.axis[FB_LATERAL].degree;
  const PetscInt  step = window->box.count[FB_ACROSS], stride = window->box.count[FB_LATERAL] * step;
  const PetscReal narrowness = 1 / patch->problem->stack.width;
  PetscReal(*row)[2]; /* the lateral coefficients at one ξ, and their derivatives by it */

  PetscFunctionBeginUser;
  if (!FbBaseCount(rules)) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt first = lateral->points[0].element,
                 count = lateral->points[lateral->count - 1].element + q + 1 - first;

  PetscCall(PetscMalloc1(count, &row));
  for (const FbRulePoint *at = along->points; at < along->points + along->count; at++) {
    const PetscReal *corner = FbWindowAt(window, at->element, first, across);

    for (PetscInt j = 0; j < count; j++) {
      PetscReal value = 0, slope = 0;

      for (PetscInt a = 0; a <= p; a++) {
        value += at->basis[0][a] * corner[a * stride + j * step];
        slope += at->basis[1][a] * corner[a * stride + j * step];
      }
      row[j][0] = value, row[j][1] = slope;
    }
    for (const FbRulePoint *aside = lateral->points; aside < lateral->points + lateral->count; aside++) {
      FbSlopes sum = {0, 0, 0};

      for (PetscInt b = 0, j = aside->element - first; b <= q; b++, j++) {
        sum.value += aside->basis[0][b] * row[j][0];
        sum.by_xi += aside->basis[0][b] * row[j][1];
        sum.by_z += aside->basis[1][b] * row[j][0];
      }
      sum.by_z *= narrowness;
      *slopes++ = sum;
    }
  }
  PetscCall(PetscFree(row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbTop TopAt(const FbPatch *patch, FbBasePoint at, FbSlopes abscissa, FbSlopes height)
{
  const FbProblem *problem              = patch->problem;
  PetscReal        jets[2][FB_JET_SIZE] = {{abscissa.value, abscissa.by_xi, 0, abscissa.by_z},
                                           {height.value, height.by_xi, 0, height.by_z}};
  const FbSheetJet sheet                = FbSurfaceCompose(&patch->surface, problem, at.on[FB_ALONG]->position, jets);
  const FbVec2     point = sheet.along.value, tangent = sheet.along.first;
  FbTop            top = {FbLifted(point, problem->stack.width * at.on[FB_LATERAL]->position), jets[FB_ABSCISSA][0],
                          jets[FB_HEIGHT][0], jets[FB_ABSCISSA][1],
                          PetscSqrtReal(FbDot(tangent, tangent) + PetscSqr(FbCross(tangent, sheet.lean.first)))};

  if (problem->domain == FB_DOMAIN_ANNULUS && patch->surface.placed) {
    top.abscissa = PETSC_PI + PetscAtan2Real(-point.y, -point.x);
    top.height   = FbNorm(point);
    top.pace     = FbCross(point, tangent) / PetscSqr(top.height);
  }
  return top;
}

PetscErrorCode FbTopsFind(const FbPatch *patch, const FbRule rules[], FbTop tops[])
{
  FbSlopes *slopes[2];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(FbBaseCount(rules), &slopes[0], FbBaseCount(rules), &slopes[1]));
  for (int c = 0; c < 2; c++) PetscCall(FbSlopesFind(patch, &patch->surface.coordinates[c], 0, rules, slopes[c]));
  for (PetscInt i = 0, k = 0; i < rules[FB_ALONG].count; i++)
    for (PetscInt j = 0; j < rules[FB_LATERAL].count; j++, k++)
      tops[k] = TopAt(patch, (FbBasePoint){{&rules[FB_ALONG].points[i], &rules[FB_LATERAL].points[j]}},
                      slopes[FB_ABSCISSA][k], slopes[FB_HEIGHT][k]);
  PetscCall(PetscFree2(slopes[0], slopes[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
