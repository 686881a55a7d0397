#include "outline/facets.h"

/* Nobody draws so many lines in a row, one by one, that turn by less than a corner does. */
enum { FEWEST_FACETS = 48 };

/* An end so near the start, as a share of the size, is the start itself and not a period away. */
static const PetscReal returned = 1e-3;

static PetscErrorCode Rejoin(const FbChain *chain, PetscInt first, PetscInt end, PetscBool closed, FbJoiner *join,
                             FbChain *result)
{
  FbPoints points = {.count = end - first + !closed, .closed = closed};
  FbJoined joined = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(end - first + 1, &points.at));
  for (PetscInt k = first; k < end; k++) points.at[k - first] = chain->arcs[k].points[0];
  points.at[end - first] = FbArcEnd(&chain->arcs[end - 1]);

  const FbVec2 across = FbPlus(points.at[end - first], -1, points.at[0]);
  if (closed && FbNorm(across) > returned * FbChainSize(chain)) points.shift = across;
  points.rounding = FbPointsRounding(&points);
  PetscCall(join(&points, result, &joined));
  PetscCall(PetscFree(points.at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFacetsRejoin(FbChain *chain, PetscBool closed, FbJoiner *join)
{
  FbChain result = {.pieces = chain->pieces};

  PetscFunctionBeginUser;
  for (PetscInt first = 0, end; first < chain->count; first = end) {
    end = first + 1;
    while (end < chain->count && chain->arcs[first].degree == 1 && chain->arcs[end].degree == 1) end++;
    if (end - first >= FEWEST_FACETS)
      PetscCall(Rejoin(chain, first, end, (PetscBool)(closed && end - first == chain->count), join, &result));
    else
      for (PetscInt k = first; k < end; k++) PetscCall(FbChainAdd(&result, &chain->arcs[k]));
  }
  PetscCall(FbChainDestroy(chain));
  *chain = result;
  PetscFunctionReturn(PETSC_SUCCESS);
}
