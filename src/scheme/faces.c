/* Galerkin's term is -w a g φ, and collocation's is ∂n u - g. Each has the area of the face as a factor. */
#include "scheme/faces.h"

#include "scheme/medium.h"

/* The medium gets g and, for Galerkin, a. */
static PetscErrorCode Sample(const FbPiece *piece, FbMappedLine *mapped, int partials, FbMedium *medium, FbFault *fault)
{
  const FbProblem  *problem             = piece->patch->problem;
  const FbField     field               = problem->fields[FbFluxDatum(piece->axis, piece->end)];
  const FbLocations where               = FbPatchLocate(piece->patch, mapped);
  PetscReal        *g[FB_PARTIAL_COUNT] = {NULL}, *a[FB_DU + 1];

  PetscFunctionBeginUser;
  for (int partial = 0; partial < partials; partial++) {
    g[partial] = medium->sources[partial];
    a[partial] = medium->coefficients[partial];
    if (!field) PetscCall(PetscArrayzero(g[partial], where.count));
  }
  if (field) PetscCall(FbFieldEvaluate(field, &where, g, fault));
  if (!piece->collocated) PetscCall(FbCoefficientEvaluate(problem, &where, partials, a, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* w a g, or for collocation g. */
static PetscReal Inflow(const FbPiece *piece, const FbMedium *medium, PetscInt k, PetscReal y)
{
  const FbProblem *problem = piece->patch->problem;

  return medium->sources[FB_VALUE][k] *
         (piece->collocated
              ? 1
              : FbAxialWeight(problem, y) * medium->coefficients[FB_VALUE][k] / problem->coefficient_scale);
}

static PetscReal DatumChange(const FbLineArray partials[], PetscInt k, FbVec3 move, PetscReal du)
{
  return partials[FB_DX][k] * move.x + partials[FB_DY][k] * move.y + partials[FB_DU][k] * du;
}

static PetscReal InflowChange(const FbPiece *piece, const FbMedium *medium, PetscInt k, PetscReal y, FbVec3 move,
                              PetscReal du)
{
  const FbProblem *problem = piece->patch->problem;
  const PetscReal  g = medium->sources[FB_VALUE][k], dg = DatumChange(medium->sources, k, move, du);

  if (piece->collocated) return dg;
  const PetscReal a = medium->coefficients[FB_VALUE][k], da = DatumChange(medium->coefficients, k, move, du);

  return (FbAxialWeight(problem, y) * (a * dg + g * da) + FbAxialSlope(problem) * move.y * a * g) /
         problem->coefficient_scale;
}

/* Takes a cofactor out of the domain. */
static PetscReal Outward(const FbPiece *piece)
{
  return (piece->end ? 1 : -1) * FbProblemOrientation(piece->patch->problem);
}

/* ∂n u times the area. */
static PetscReal Flow(const FbPiece *piece, const FbMappedLine *mapped, PetscInt k)
{
  const FbTriad X = FbTriadAt(mapped->map, k);

  return piece->collocated ? Outward(piece) * FbDot3(FbLineGradient(mapped, k), FbCofactor(X, X, piece->axis)) : 0;
}

static PetscErrorCode Terms(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbTerms *terms,
                            FbFault *fault)
{
  const FbTile *tile = mapped->line->tile;
  FbMedium      medium;

  PetscFunctionBeginUser;
  PetscCall(Sample(piece, mapped, FB_VALUE + 1, &medium, fault));
  for (PetscInt k = 0; k < tile->points; k++) {
    const FbTriad X = FbTriadAt(mapped->map, k);

    terms->storage[0][k] =
        weight * tile->weight[k] *
        (Flow(piece, mapped, k) - Inflow(piece, &medium, k, X.point.y) * FbNorm3(FbCofactor(X, X, piece->axis)));
  }
  terms->value = terms->storage[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateResponse(const FbPiece *piece, FbResponse *response)
{
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(FbGridSize(&piece->grid) + 1, &response->reaction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Linearize(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbMoves moves,
                                const FbResponse *response, FbMedium *medium, FbFault *fault)
{
  PetscFunctionBeginUser;
  (void)weight, (void)moves;
  PetscCall(Sample(piece, mapped, FB_DU + 1, medium, fault));
  for (PetscInt k = 0; k < mapped->line->tile->points; k++) {
    const FbTriad X = FbTriadAt(mapped->map, k);

    response->reaction[mapped->line->offset + (size_t)k] =
        InflowChange(piece, medium, k, X.point.y, (FbVec3){0, 0, 0}, 1) * FbNorm3(FbCofactor(X, X, piece->axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Variation(const FbPiece *piece, const FbMedium *medium, const FbMappedLine *mapped, PetscReal weight,
                      FbSheetJet move, FbTerms *terms)
{
  const FbTile *tile = mapped->line->tile;

  for (PetscInt k = 0; k < tile->points; k++) {
    const FbTriad   X = FbTriadAt(mapped->map, k), dX = FbTriadChange(mapped->map, k, move);
    const FbVec3    N = FbCofactor(X, X, piece->axis), dN = FbCofactorChange(X, dX, piece->axis);
    const PetscReal area = FbNorm3(N), darea = area > 0 ? FbDot3(N, dN) / area : 0;
    PetscReal       change =
        -InflowChange(piece, medium, k, X.point.y, dX.point, 0) * area - Inflow(piece, medium, k, X.point.y) * darea;

    if (piece->collocated) {
      const FbVec3 gradient = FbLineGradient(mapped, k);

      change += Outward(piece) *
                (FbDot3(FbTriadGradientChange(X, gradient, dX, (PetscReal[FB_MAX_AXES]){0}), N) + FbDot3(gradient, dN));
    }
    terms->storage[0][k] = weight * tile->weight[k] * change;
  }
  terms->value = terms->storage[0];
}

static void Linear(const FbPiece *piece, const FbResponse *response, const FbMappedLine *mapped, PetscReal weight,
                   FbTerms *terms)
{
  const FbLine *line = mapped->line;

  for (PetscInt k = 0; k < line->tile->points; k++)
    terms->storage[0][k] = weight * line->tile->weight[k] *
                           (Flow(piece, mapped, k) - response->reaction[line->offset + (size_t)k] * line->u[FB_U][k]);
  terms->value = terms->storage[0];
}

const FbEquation FbFaceEquation = {Terms, CreateResponse, Linearize, Variation, Linear};
