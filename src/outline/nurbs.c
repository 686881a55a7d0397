#include "outline/nurbs.h"

#include <math.h>

/* Weights further apart squeeze a whole arc into less of the parameter than quadrature would see. */
static const PetscReal widest_weights = 1e6;

/* A knot interval below this share of the whole is a repeated knot that was rounded. */
static const PetscReal narrowest = 1e-12;

PetscErrorCode FbNurbsCreate(int degree, PetscInt count, FbNurbs *nurbs)
{
  PetscFunctionBeginUser;
  *nurbs = (FbNurbs){.degree = degree, .count = count};
  PetscCall(PetscCalloc3(count, &nurbs->points, count, &nurbs->weights, count + degree + 1, &nurbs->knots));
  for (PetscInt k = 0; k < count; k++) nurbs->weights[k] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNurbsDestroy(FbNurbs *nurbs)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree3(nurbs->points, nurbs->weights, nurbs->knots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsEmpty(const FbNurbs *nurbs, PetscInt from, PetscInt to)
{
  return nurbs->knots[to] - nurbs->knots[from] <=
         narrowest * (nurbs->knots[nurbs->count] - nurbs->knots[nurbs->degree]);
}

const char *FbNurbsKnotFlaw(const FbNurbs *nurbs)
{
  const int p = nurbs->degree;

  for (PetscInt k = 0; k < nurbs->count + p; k++)
    if (nurbs->knots[k + 1] < nurbs->knots[k]) return "the knots decrease";
  if (nurbs->knots[nurbs->count] == nurbs->knots[p]) return "the knots leave the curve no interval";
  for (PetscInt k = p + 1; k + p < nurbs->count; k++)
    if (IsEmpty(nurbs, k, k + p) && FbSeparation(nurbs->points[k - 1], nurbs->points[k]) > 0)
      return "an inner knot stands more often than the degree, which breaks the curve";
  return NULL;
}

const char *FbNurbsWeightFlaw(const FbNurbs *nurbs)
{
  PetscReal low = INFINITY, high = 0;

  for (PetscInt k = 0; k < nurbs->count; k++) {
    low  = PetscMin(low, nurbs->weights[k]);
    high = PetscMax(high, nurbs->weights[k]);
  }
  if (low <= 0) return "a weight is not positive";
  return high > widest_weights * low ? "the weights differ by more than a factor of a million" : NULL;
}

/* Bézier point j of the interval after knot i is the blossom with j arguments at its end and the others at its start.
   De Boor's scheme gives that. */
static void Blossom(const FbNurbs *nurbs, PetscInt i, int j, FbArc *arc)
{
  const int p                              = nurbs->degree;
  FbVec2    points[FB_MAX_ARC_DEGREE + 1]  = {{0}};
  PetscReal weights[FB_MAX_ARC_DEGREE + 1] = {0};

  for (int k = 0; k <= p; k++) {
    points[k]  = nurbs->points[i - p + k];
    weights[k] = nurbs->weights[i - p + k] / nurbs->weights[0];
  }
  for (int row = 1; row <= p; row++)
    for (int k = p; k >= row; k--) {
      const PetscReal left = nurbs->knots[i - p + k], right = nurbs->knots[i + 1 + k - row];
      const PetscReal u = (nurbs->knots[row <= j ? i + 1 : i] - left) / (right - left), later = u * weights[k];

      weights[k] = (1 - u) * weights[k - 1] + later;
      points[k]  = FbPlus(FbScaled(1 - later / weights[k], points[k - 1]), later / weights[k], points[k]);
    }
  arc->points[j]  = points[p];
  arc->weights[j] = weights[p];
}

static int StartsPiece(const FbNurbs *nurbs, PetscInt i)
{
  return IsEmpty(nurbs, i - nurbs->degree + 1, i);
}

PetscErrorCode FbChainAddNurbs(FbChain *chain, const FbNurbs *nurbs)
{
  const PetscReal range = nurbs->knots[nurbs->count] - nurbs->knots[nurbs->degree];
  PetscInt        piece = FbChainNewPiece(chain);

  PetscFunctionBeginUser;
  for (PetscInt i = nurbs->degree; i < nurbs->count && !chain->overflowed; i++) {
    if (IsEmpty(nurbs, i, i + 1)) continue;
    if (StartsPiece(nurbs, i)) piece = FbChainNewPiece(chain);

    FbArc arc = {.degree = nurbs->degree, .piece = piece, .width = (nurbs->knots[i + 1] - nurbs->knots[i]) / range};
    for (int j = 0; j <= arc.degree; j++) Blossom(nurbs, i, j, &arc);
    if (arc.degree == 1) arc.weights[0] = arc.weights[1] = 1;
    if (StartsPiece(nurbs, i) && IsEmpty(nurbs, i + 1, i + arc.degree)) FbArcFollowAngle(&arc);
    PetscCall(FbChainAdd(chain, &arc));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
