#include "analysis/branch/interpolant.h"

PetscErrorCode FbInterpolantClear(FbInterpolant *arc)
{
  PetscFunctionBeginUser;
  while (arc->count) PetscCall(FbNodeDestroy(&arc->nodes[--arc->count]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbInterpolantAdd(const FbBranch *branch, FbInterpolant *arc, const FbNode *node)
{
  PetscFunctionBeginUser;
  if (arc->count < FB_MOST_NODES) PetscCall(FbNodeCreate(branch, &arc->nodes[arc->count++]));
  const FbNode room = arc->nodes[arc->count - 1];

  for (PetscInt k = arc->count - 1; k > 0; k--) arc->nodes[k] = arc->nodes[k - 1];
  arc->nodes[0] = room;
  PetscCall(FbNodeCopy(node, &arc->nodes[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbInterpolantProject(const FbBranch *branch, FbInterpolant *arc, const FbNode *direction)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < arc->count; k++)
    if (direction) PetscCall(FbNodeDot(branch, &arc->nodes[k], direction, &arc->t[k]));
    else arc->t[k] = arc->nodes[k].scalar;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbInterpolantWeigh(const FbInterpolant *arc, PetscInt count, PetscReal t, PetscBool derivative,
                        PetscReal weights[])
{
  for (PetscInt k = 0; k < count; k++) {
    PetscReal value = 1, slope = 0;

    for (PetscInt l = 0; l < count; l++) {
      if (l == k) continue;
      slope = (slope * (t - arc->t[l]) + value) / (arc->t[k] - arc->t[l]);
      value *= (t - arc->t[l]) / (arc->t[k] - arc->t[l]);
    }
    weights[k] = derivative ? slope : value;
  }
}

PetscErrorCode FbInterpolantCombine(const FbInterpolant *arc, PetscInt count, const PetscReal weights[], Vec x)
{
  Vec vectors[FB_MOST_NODES];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < count; k++) vectors[k] = arc->nodes[k].x;
  PetscCall(VecZeroEntries(x));
  PetscCall(VecMAXPY(x, count, weights, vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each further node adds a term to Newton's form of the polynomial. It helps for as long as those terms shrink. */
PetscErrorCode FbInterpolantChooseOrder(const FbBranch *branch, const FbInterpolant *arc, PetscReal t, PetscInt *count)
{
  PetscReal before[FB_MOST_NODES] = {1}, weights[FB_MOST_NODES], least = PETSC_MAX_REAL, square;
  FbNode    term;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCreate(branch, &term));
  for (*count = 1; *count < arc->count && (arc->t[*count - 1] - arc->t[*count]) * (t - arc->t[0]) > 0; ++*count) {
    FbInterpolantWeigh(arc, *count + 1, t, PETSC_FALSE, weights);
    for (PetscInt k = 0; k <= *count; k++) before[k] = weights[k] - before[k];
    PetscCall(FbInterpolantCombine(arc, *count + 1, before, term.x));
    PetscCall(FbNodeRefresh(branch, &term));
    PetscCall(FbNodeDot(branch, &term, &term, &square));
    if (square >= least) break;
    least = square;
    PetscCall(PetscArraycpy(before, weights, *count + 1));
  }
  PetscCall(FbNodeDestroy(&term));
  PetscFunctionReturn(PETSC_SUCCESS);
}
