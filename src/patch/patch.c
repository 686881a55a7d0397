#include "patch/patch.h"

PetscErrorCode FbPatchCreate(MPI_Comm comm, FbProblem *problem, const FbAxis axis[2], FbPatch *patch)
{
  const PetscInt p = axis[0].degree;
  FbBox          needed, padded;

  PetscFunctionBeginUser;
  patch->problem = problem;
  PetscCall(FbSpaceCreate(comm, 2, axis, &patch->space));
  PetscCall(PetscCalloc2(axis[0].size, &patch->shift, axis[0].size, &patch->height));
  needed = patch->space.own;
  for (int d = 0; d < 2; d++) needed.start[d] -= p, needed.count[d] += 2 * p;
  padded = needed;
  padded.count[1] += FB_ROW_PADDING;
  PetscCall(FbWindowCreate(&patch->space, padded, needed, &patch->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPatchDestroy(FbPatch *patch)
{
  PetscFunctionBeginUser;
  PetscCall(FbWindowDestroy(&patch->u));
  PetscCall(PetscFree2(patch->shift, patch->height));
  PetscCall(FbSpaceDestroy(&patch->space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plane curve with the given abscissa and height, each with two derivatives. */
static FbJet Curve(FbDomain domain, const PetscReal a[3], const PetscReal h[3])
{
  if (domain == FB_DOMAIN_STRIP) return (FbJet){{a[0], h[0]}, {a[1], h[1]}, {a[2], h[2]}};

  const FbVec2 out = {PetscCosReal(a[0]), PetscSinReal(a[0])}, round = FbTurned(out);

  return (FbJet){FbScaled(h[0], out), FbPlus(FbScaled(h[1], out), h[0] * a[1], round),
                 FbPlus(FbScaled(h[2] - h[0] * a[1] * a[1], out), 2 * h[1] * a[1] + h[0] * a[2], round)};
}

static FbRuling Ruling(const FbPatch *patch, const FbRulePoint *point, const PetscReal fixed_height[3])
{
  const FbProblem *problem  = patch->problem;
  const PetscReal  plain[3] = {problem->span * point->position, problem->span, 0}, unit[3] = {1, 0, 0};
  PetscReal        abscissa[3], height[3];
  FbRuling         ruling;

  FbAxisCombine(&patch->space.axis[0], point->element, &point->basis, patch->shift, abscissa);
  FbAxisCombine(&patch->space.axis[0], point->element, &point->basis, patch->height, height);
  ruling.upright = (PetscBool)(abscissa[0] == 0);
  for (int d = 0; d < 3; d++) abscissa[d] += plain[d];
  ruling.abscissa = abscissa[0];
  ruling.height   = height[0];
  ruling.fixed    = Curve(problem->domain, plain, fixed_height);
  ruling.free     = Curve(problem->domain, abscissa, height);
  ruling.span     = FbJetPlus(ruling.free, -1, ruling.fixed);
  if (problem->domain == FB_DOMAIN_STRIP) {
    ruling.motion[FB_ABSCISSA] = (FbJet){.value = {1, 0}};
    ruling.motion[FB_HEIGHT]   = (FbJet){.value = {0, 1}};
  } else {
    ruling.motion[FB_ABSCISSA] =
        (FbJet){FbTurned(ruling.free.value), FbTurned(ruling.free.first), FbTurned(ruling.free.second)};
    ruling.motion[FB_HEIGHT] = Curve(problem->domain, abscissa, unit);
  }
  return ruling;
}

PetscErrorCode FbPatchRulings(const FbPatch *patch, const FbRule *rule, FbRuling rulings[], FbFault *fault)
{
  const FbProblem *problem = patch->problem;
  const PetscReal  span = problem->span, orientation = FbProblemOrientation(problem);
  PetscReal       *abscissae, *value, *first, *second;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(rule->count, &abscissae, rule->count, &value, rule->count, &first, rule->count, &second));
  for (PetscInt k = 0; k < rule->count; k++) abscissae[k] = span * rule->points[k].position;
  PetscCall(FbFieldEvaluate(problem->fields[FB_FIXED_CURVE], &(FbLocations){.count = rule->count, .x = abscissae},
                            (PetscReal *[FB_PARTIAL_COUNT]){[FB_VALUE] = value, [FB_DX] = first, [FB_DXX] = second},
                            fault));
  for (PetscInt k = 0; k < rule->count; k++) {
    const FbRuling ruling =
        Ruling(patch, &rule->points[k], (PetscReal[]){value[k], span * first[k], span * span * second[k]});

    /* X_ξ × X_η is linear in η, so its two ends decide. */
    if (!(orientation * FbCross(ruling.fixed.first, ruling.span.value) > 0 &&
          orientation * FbCross(ruling.free.first, ruling.span.value) > 0))
      FbFaultRecord(fault, FB_FAULT_FOLDED, "", ruling.free.value);
    rulings[k] = ruling;
  }
  PetscCall(PetscFree4(abscissae, value, first, second));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPatchGetOwned(const FbPatch *patch, PetscReal owned[])
{
  const FbBox own = patch->space.own;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < own.count[0] && own.count[1]; i++)
    PetscCall(
        PetscArraycpy(owned + i * own.count[1], FbWindowAt(&patch->u, own.start[0] + i, own.start[1]), own.count[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbRulePoint FbPatchTop(const FbPatch *patch)
{
  FbRulePoint top = {.element = patch->space.axis[1].elements - 1, .position = 1};

  FbAxisBasis(&patch->space.axis[1], (FbSite){top.element, 1}, top.basis);
  return top;
}

void FbPatchEvaluate(const FbPatch *patch, const FbRulePoint *along, const FbRulePoint *across, PetscReal u[3])
{
  const PetscInt p = patch->space.axis[0].degree;

  u[0] = u[1] = u[2] = 0;
  for (PetscInt a = 0; a <= p; a++) {
    const PetscReal *row   = FbWindowAt(&patch->u, along->element + a, across->element);
    PetscReal        value = 0, slope = 0;

    for (PetscInt b = 0; b <= p; b++) value += across->basis[0][b] * row[b], slope += across->basis[1][b] * row[b];
    u[0] += along->basis[0][a] * value;
    u[1] += along->basis[1][a] * value;
    u[2] += along->basis[0][a] * slope;
  }
}

PetscReal FbHeightAt(const FbAxis *axis, const PetscReal shift[], const PetscReal height[], PetscReal span,
                     PetscReal abscissa, PetscReal position)
{
  PetscReal jet[3], step = 1;

  for (int k = 0; k < 20 && PetscAbsReal(step) > 1e-15; k++) {
    FbAxisEvaluate(axis, FbAxisLocate(axis, position), shift, jet);
    step = (span * position + jet[0] - abscissa) / (span + jet[1]);
    position -= step;
  }
  FbAxisEvaluate(axis, FbAxisLocate(axis, position), height, jet);
  return jet[0];
}
