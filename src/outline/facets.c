#include "outline/facets.h"

#include "outline/noise.h"

/* A run of this many lines is taken for a faceted curve, and not for a polygon drawn line by line. */
enum { FEWEST_FACETS = 48 };

/* Ends closer than this share of the size close a ring; otherwise they lie a period apart. */
static const PetscReal returned = 1e-3;

static PetscErrorCode Rejoin(const FbChain *chain, PetscInt first, PetscInt end, PetscBool closed, FbJoiner *join,
                             PetscReal tolerance, FbChain *result, FbJoined *joined)
{
  FbPoints       points = {.count = end - first + !closed, .closed = closed};
  const PetscInt start  = result->count;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(end - first + 1, &points.at));
  for (PetscInt k = first; k < end; k++) points.at[k - first] = chain->arcs[k].points[0];
  points.at[end - first] = FbArcEnd(&chain->arcs[end - 1]);

  const FbVec2 across = FbPlus(points.at[end - first], -1, points.at[0]);
  if (closed && FbNorm(across) > returned * FbChainSize(chain)) points.shift = across;
  points.rounding = FbPointsRounding(&points);
  if (join == FbJoinAutomatically) PetscCall(FbPointsFindNoise(&points, tolerance));
  PetscCall(join(&points, result, joined));
  /* A fit within the noise has ends of its own, which the curves beside it would not meet. */
  if (points.noise.deviation > 0 && end - first < chain->count && result->count > start) {
    result->arcs[start].points[0] = chain->arcs[first].points[0];
    *FbChainEnd(result)           = FbArcEnd(&chain->arcs[end - 1]);
  }
  PetscCall(PetscFree(points.at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFacetsRejoin(FbChain *chain, PetscBool closed, FbJoiner *join, PetscReal tolerance, FbJoined *joined)
{
  FbChain result = {.pieces = chain->pieces};

  PetscFunctionBeginUser;
  for (PetscInt first = 0, end; first < chain->count; first = end) {
    end = first + 1;
    while (end < chain->count && chain->arcs[first].degree == 1 && chain->arcs[end].degree == 1) end++;
    if (end - first >= FEWEST_FACETS)
      PetscCall(Rejoin(chain, first, end, (PetscBool)(closed && end - first == chain->count), join, tolerance, &result,
                       joined));
    else
      for (PetscInt k = first; k < end; k++) PetscCall(FbChainAdd(&result, &chain->arcs[k]));
  }
  PetscCall(FbChainDestroy(chain));
  *chain = result;
  PetscFunctionReturn(PETSC_SUCCESS);
}
