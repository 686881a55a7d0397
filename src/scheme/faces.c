/* With N the outward normal times the face's area, the weak form has the term -κ g |N| φ. The strong one reads ∇u, and
   adds f₁·N; its κ is 1. */
#include "scheme/faces.h"

#include "scheme/medium.h"

typedef struct {
  FbTriad    X;
  FbVec3     N;
  FbState    s;
  FbMaterial m; /* its f is g */
} Point;

static PetscReal Outward(const FbPiece *piece)
{
  return (piece->end ? 1 : -1) * FbProblemOrientation(piece->patch->problem);
}

static FbVec3 Normal(const FbPiece *piece, FbTriad X)
{
  return FbScaled3(Outward(piece), FbCofactor(X, X, piece->axis));
}

static Point PointAt(const FbPiece *piece, const FbMedium *medium, const FbMappedLine *mapped, PetscInt k)
{
  const FbTriad X = FbTriadAt(mapped->map, k);

  return (Point){X,
                 Normal(piece, X),
                 {.x        = X.point,
                  .u        = mapped->line->u[FB_U][k],
                  .gradient = piece->highest ? FbLineGradient(mapped, k) : (FbVec3){0, 0, 0}},
                 FbMaterialAt(piece->weight, medium, FB_PARTIALS_MOVING, FB_PARTIALS_MOVING, k)};
}

static PetscReal Term(Point p)
{
  return FbDot3(FbFlux(p.m, p.s), p.N) - FbConductance(p.m, p.s) * p.m.f.partials[FB_VALUE] * FbNorm3(p.N);
}

static PetscReal TermChange(Point p, FbState d, FbVec3 dN)
{
  const PetscReal g = p.m.f.partials[FB_VALUE], area = FbNorm3(p.N), darea = area > 0 ? FbDot3(p.N, dN) / area : 0;

  return FbDot3(FbFluxChange(p.m, p.s, d), p.N) + FbDot3(FbFlux(p.m, p.s), dN) -
         FbConductance(p.m, p.s) * (FbSampleChange(p.m.f, d) * area + g * darea) -
         FbConductanceChange(p.m, p.s, d) * g * area;
}

static PetscErrorCode Terms(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbTerms *terms,
                            FbFault *fault)
{
  const FbTile *tile = mapped->line->tile;
  FbMedium      medium;

  PetscFunctionBeginUser;
  PetscCall(FbMediumSample(piece, mapped, FB_PARTIALS_VALUE, FB_PARTIALS_VALUE, &medium, fault));
  for (PetscInt k = 0; k < tile->points; k++)
    terms->storage[0][k] = weight * tile->weight[k] * Term(PointAt(piece, &medium, mapped, k));
  terms->value = terms->storage[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateResponse(const FbPiece *piece, FbResponse *response)
{
  return FbPagesCalloc(FbGridSize(&piece->grid) + 1, &response->reaction);
}

static PetscErrorCode Linearize(const FbPiece *piece, FbMappedLine *mapped, FbMoves moves, const FbResponse *response,
                                FbMedium *medium, FbFault *fault)
{
  PetscFunctionBeginUser;
  (void)moves;
  PetscCall(FbMediumSample(piece, mapped, FB_PARTIALS_MOVING, FB_PARTIALS_MOVING, medium, fault));
  for (PetscInt k = 0; k < mapped->line->tile->points && response; k++)
    response->reaction[mapped->line->offset + (size_t)k] =
        -TermChange(PointAt(piece, medium, mapped, k), (FbState){.u = 1}, (FbVec3){0, 0, 0});
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Variation(const FbPiece *piece, const FbMedium *medium, const FbMappedLine *mapped, PetscReal weight,
                      const FbSheetJet *move, FbTerms *terms)
{
  const FbTile *tile   = mapped->line->tile;
  const FbLine *change = FbLineChange(mapped->line);

  for (PetscInt k = 0; k < tile->points; k++) {
    const Point   p  = PointAt(piece, medium, mapped, k);
    const FbTriad dX = FbTriadChange(mapped->map, k, *move);
    FbState       d  = {.x = dX.point, .u = change->u[FB_U][k]};

    if (piece->highest)
      d.gradient = FbPlus3(FbTriadGradientChange(p.X, p.s.gradient, dX, (PetscReal[FB_MAX_AXES]){0}), 1,
                           FbLineGradientOf(mapped, change, k));
    terms->storage[0][k] =
        weight * tile->weight[k] * TermChange(p, d, FbScaled3(Outward(piece), FbCofactorChange(p.X, dX, piece->axis)));
  }
  terms->value = terms->storage[0];
}

static void Linear(const FbPiece *piece, const FbResponse *response, const FbMappedLine *mapped, PetscReal weight,
                   FbTerms *terms)
{
  const FbLine *line = mapped->line;

  for (PetscInt k = 0; k < line->tile->points; k++) {
    PetscReal value = -response->reaction[line->offset + (size_t)k] * line->u[FB_U][k];

    if (piece->highest) value += FbDot3(FbLineGradient(mapped, k), Normal(piece, FbTriadAt(mapped->map, k)));
    terms->storage[0][k] = weight * line->tile->weight[k] * value;
  }
  terms->value = terms->storage[0];
}

const FbEquation FbFaceEquation = {Terms, CreateResponse, Linearize, Variation, Linear};
