#include "scheme/edge_terms.h"

#include "scheme/medium.h"

/* Of K / steepness, over the depth. Where the steepness of a balance vanishes, that ratio means nothing. */
static const PetscReal most_robin = 1e3;

static FbVec2 Gradient(const PetscReal partials[])
{
  return (FbVec2){partials[FB_DX], partials[FB_DY]};
}

static FbVec2 GradientChange(const PetscReal partials[], FbVec2 move)
{
  return (FbVec2){partials[FB_DXX] * move.x + partials[FB_DXY] * move.y,
                  partials[FB_DXY] * move.x + partials[FB_DYY] * move.y};
}

static PetscBool Has(const FbEdgePoint *point, FbDatum datum)
{
  return (PetscBool)(point->problem->fields[datum] != NULL);
}

/* There both principal curvatures are the same. */
static PetscBool IsOnAxis(const FbEdgePoint *point)
{
  return (PetscBool)(point->problem->axisymmetric && point->ruling.free.value.y < PETSC_SMALL * point->problem->radius);
}

void FbEdgePointPlace(FbEdgePoint *point)
{
  const FbJet curve = point->ruling.free;

  point->length    = FbNorm(curve.first);
  point->tangent   = FbScaled(1 / point->length, curve.first);
  point->normal    = FbCurveNormal(curve, FbProblemOrientation(point->problem));
  point->gradient  = FbGradient(curve.first, point->ruling.rise, point->u[1], point->u[2]);
  point->curvature = point->bend = FbCurvature(curve, point->normal);
  if (point->problem->axisymmetric) point->curvature += IsOnAxis(point) ? point->bend : point->normal.y / curve.value.y;
}

static FbVec2 NormalChange(const FbEdgePoint *point, FbJet move)
{
  return FbScaled(-FbDot(point->normal, move.first) / point->length, point->tangent);
}

static PetscReal CurvatureChange(const FbEdgePoint *point, FbJet move)
{
  const FbJet     curve = point->ruling.free;
  const FbVec2    n = point->normal, dn = NormalChange(point, move);
  const PetscReal dbend =
      -(FbDot(move.second, n) + FbDot(curve.second, dn) + 2 * point->bend * FbDot(curve.first, move.first)) /
      PetscSqr(point->length);

  if (!point->problem->axisymmetric) return dbend;
  return dbend + (IsOnAxis(point) ? dbend : (dn.y - n.y * move.value.y / curve.value.y) / curve.value.y);
}

/* The change in a datum of the position, u and the normal. */
static PetscReal DatumChange(const FbEdgePoint *point, const PetscReal partials[], FbEdgeShift shift)
{
  return FbDot(Gradient(partials), shift.move.value) + partials[FB_DU] * shift.u[0] +
         FbDot((FbVec2){partials[FB_DNX], partials[FB_DNY]}, NormalChange(point, shift.move));
}

PetscReal FbEdgeSlopeChange(const FbEdgePoint *point, FbEdgeShift shift)
{
  const FbRuling *ruling = &point->ruling;
  const FbVec2    dgradient =
      FbGradient(ruling->free.first, ruling->rise, shift.u[1] - FbDot(point->gradient, shift.move.first),
                 shift.u[2] - ruling->lead * FbDot(point->gradient, shift.move.value));

  return FbDot(dgradient, point->normal) + FbDot(point->gradient, NormalChange(point, shift.move));
}

PetscReal FbEdgePointFlux(const FbEdgePoint *point)
{
  return Has(point, FB_FLUX) ? point->g[FB_VALUE]
         : point->collocated ? FbDot(point->gradient, point->normal)
                             : point->q;
}

static PetscReal FluxChange(const FbEdgePoint *point, FbEdgeShift shift)
{
  return Has(point, FB_FLUX) ? DatumChange(point, point->g, shift)
         : point->collocated ? FbEdgeSlopeChange(point, shift)
                             : shift.q;
}

FbVec2 FbEdgePointGradient(const FbEdgePoint *point)
{
  return FbPlus(FbScaled(point->u[1] / point->length, point->tangent), FbEdgePointFlux(point), point->normal);
}

static PetscReal BalanceChange(const FbEdgePoint *point, FbEdgeShift shift)
{
  const PetscReal *F = point->F, dflux = FluxChange(point, shift),
                  turn = FbDot(point->normal, shift.move.first) / point->length;
  const PetscReal u_s  = point->u[1] / point->length,
                  du_s = (shift.u[1] - u_s * FbDot(point->tangent, shift.move.first)) / point->length;
  const FbVec2 dgradient =
      FbPlus(FbScaled(du_s - FbEdgePointFlux(point) * turn, point->tangent), dflux + u_s * turn, point->normal);

  return DatumChange(point, F, shift) + F[FB_DFLUX] * dflux + FbDot((FbVec2){F[FB_DUX], F[FB_DUY]}, dgradient) +
         F[FB_DCURVATURE] * CurvatureChange(point, shift.move);
}

int FbBalanceOrder(const FbProblem *problem)
{
  const unsigned slopes =
      FB_VAR_BIT(FB_VAR_UX) | FB_VAR_BIT(FB_VAR_UY) | (problem->fields[FB_FLUX] ? 0 : FB_VAR_BIT(FB_VAR_FLUX));

  return FbProblemHasTension(problem) ? 2 : FbProblemReads(problem, FB_BALANCE, slopes) ? 1 : 0;
}

/* A short ripple w changes the balance by (c₂ k² + c₁ |k| + c₀) w. Where u = h it changes u by -(flux - ∂n h) w at a
   fixed point, and where the flux is given, by as much as changes u_s by -u_s |k| w. */
static void DeriveBalance(FbEdgePoint *point)
{
  const PetscReal *F = point->F, depth = point->problem->depth, flux = FbEdgePointFlux(point),
                  h_n         = FbDot(Gradient(point->h), point->normal);
  const FbVec2    by_gradient = {F[FB_DUX], F[FB_DUY]};
  const PetscReal c0          = FbDot(Gradient(F), point->normal) + F[FB_DU] * (Has(point, FB_FLUX) ? flux : h_n);
  const PetscReal c1          = Has(point, FB_FLUX) ? -FbDot(by_gradient, point->tangent) * point->u[1] / point->length
                                                    : -(F[FB_DFLUX] + FbDot(by_gradient, point->normal)) * (flux - h_n);
  const PetscReal leads[3]    = {c0 * depth, c1, F[FB_DCURVATURE] / depth},
                  least       = PETSC_SMALL * point->problem->balance_scale;
  const int       order       = FbBalanceOrder(point->problem);
  const PetscReal lead        = PetscAbsReal(leads[order]) > least ? leads[order] : least;
  PetscReal       ratio       = order == 1 ? c0 / lead + point->curvature : -1 / depth;

  if (order == 2) /* the least of that symbol */
    ratio = -PetscAbsReal(c0 / lead) - (PetscSqr(c1 / lead) / 4 + PetscAbsReal(c1 / lead)) / depth -
            2 * depth * PetscSqr(point->curvature);
  point->steepness = lead;
  if (order == 1) /* the normal turns by -w_s, and the gradient with it */
    point->drift = (FbDot(by_gradient, point->normal) * point->u[1] / point->length -
                    FbDot(FbPlus((FbVec2){F[FB_DNX], F[FB_DNY]}, flux, by_gradient), point->tangent)) /
                   lead;
  point->K = lead * PetscClipInterval(ratio, -most_robin / depth, most_robin / depth);
}

void FbEdgePointDerive(FbEdgePoint *point)
{
  point->steepness = point->g[FB_VALUE] - FbDot(Gradient(point->h), point->normal);
  point->K         = FbDot(Gradient(point->g), point->normal) + point->curvature * point->g[FB_VALUE] +
             (isfinite(point->f[FB_VALUE]) ? point->f[FB_VALUE] / point->a[FB_VALUE] : 0);
  if (Has(point, FB_BALANCE)) DeriveBalance(point);
  else
    point->drift = FbDot(FbPlus(Gradient(point->h), -1, (FbVec2){point->g[FB_DNX], point->g[FB_DNY]}), point->tangent) /
                   point->steepness;
}

/* Galerkin's terms have the weight w of the volume's, and the first also the coefficient. */
static PetscReal Weight(const FbEdgePoint *point)
{
  return point->collocated ? 1 : FbAxialWeight(point->problem, point->ruling.free.value.y);
}

static PetscReal Conductance(const FbEdgePoint *point)
{
  return point->collocated ? 1 : point->a[FB_VALUE] / point->problem->coefficient_scale;
}

/* Makes a balance a value of u. */
static PetscReal BalanceUnit(const FbEdgePoint *point)
{
  return point->problem->value_scale / point->problem->balance_scale;
}

PetscReal FbEdgeTension(const FbEdgePoint *point)
{
  return Weight(point) * BalanceUnit(point) * point->F[FB_DCURVATURE];
}

/* Puts the parts of the conditions into their equations. It is linear in them. */
static FbEdgeTerms Arrange(const FbEdgePoint *point, PetscReal flux, PetscReal misfit, PetscReal balance)
{
  if (!Has(point, FB_BALANCE)) return (FbEdgeTerms){.value = {flux, misfit}};
  if (point->collocated && !Has(point, FB_FLUX)) flux = misfit / point->problem->depth;
  return (FbEdgeTerms){.value = {flux, BalanceUnit(point) * balance, misfit}};
}

static FbEdgeTerms Plus(FbEdgeTerms terms, PetscReal factor, FbEdgeTerms more)
{
  for (int r = 0; r < FB_EDGE_ROWS; r++) terms.value[r] += factor * more.value[r];
  return terms;
}

/* Galerkin's ∂n u is in the volume's terms. */
static FbEdgeTerms Unweighted(const FbEdgePoint *point)
{
  return Arrange(point,
                 (point->collocated ? FbDot(point->gradient, point->normal) : 0) -
                     Conductance(point) * FbEdgePointFlux(point),
                 point->u[0] - point->h[FB_VALUE], point->F[FB_VALUE]);
}

/* The coupled scheme: the conditions as they stand. */
static FbEdgeTerms Coupled(const FbEdgePoint *point)
{
  return Plus((FbEdgeTerms){0}, Weight(point), Unweighted(point));
}

static FbEdgeTerms CoupledChange(const FbEdgePoint *point, FbEdgeShift shift)
{
  const PetscReal   own    = point->collocated ? FbEdgeSlopeChange(point, shift)
                                               : -DatumChange(point, point->a, shift) / point->problem->coefficient_scale *
                                                FbEdgePointFlux(point);
  const FbEdgeTerms change = Arrange(point, own - Conductance(point) * FluxChange(point, shift),
                                     shift.u[0] - DatumChange(point, point->h, shift),
                                     Has(point, FB_BALANCE) ? BalanceChange(point, shift) : 0);

  return Plus(Plus((FbEdgeTerms){0}, Weight(point), change),
              point->collocated ? 0 : FbAxialSlope(point->problem) * shift.move.value.y, Unweighted(point));
}

/* With tension it is F_κ (-w_ss + w / ℓ²), where ℓ is the length over which other terms come to matter. */
static FbEdgeTerms BalanceShapeChange(const FbEdgePoint *point, FbJet move)
{
  const PetscReal depth = point->problem->depth, w = FbDot(move.value, point->normal), length = point->length;
  const PetscReal factor = Weight(point) * BalanceUnit(point) * point->steepness;
  const PetscReal mass =
      PetscMax(PetscAbsReal(FbDot(Gradient(point->F), point->normal) / point->steepness), depth / PetscSqr(length));
  FbEdgeTerms terms = {.value[FB_EDGE_CURVE] =
                           length * factor * w * (FbProblemHasTension(point->problem) ? mass : 1 / depth)};

  if (FbProblemHasTension(point->problem) && point->collocated)
    terms.value[FB_EDGE_CURVE] +=
        length * factor * depth * CurvatureChange(point, (FbJet){.first = move.first, .second = move.second});
  else if (FbProblemHasTension(point->problem))
    terms.slope[FB_EDGE_CURVE] = factor * depth * FbDot(move.first, point->normal) / length;
  return terms;
}

/* With w the normal part of the move, a free value that varies along the curve adds -d/ds (w dh/ds) to the flux. */
static FbEdgeTerms CoupledShapeChange(const FbEdgePoint *point, FbJet move)
{
  const PetscReal w = Weight(point) * FbDot(move.value, point->normal), h_s = FbDot(Gradient(point->h), point->tangent);

  if (Has(point, FB_BALANCE)) return BalanceShapeChange(point, move);
  return (FbEdgeTerms){{-Conductance(point) * point->length * point->K * w, point->length * point->steepness * w},
                       {Conductance(point) * w * h_s}};
}

FbEdgeTerms FbEdgeTrace(const FbEdgePoint *point, FbJet move, PetscReal s)
{
  const PetscReal mass  = Weight(point) * point->length,
                  trace = mass * point->steepness * FbDot(move.value, point->normal);

  if (!Has(point, FB_BALANCE)) return (FbEdgeTerms){.value = {-Conductance(point) * trace}};
  return (FbEdgeTerms){
      .value = {Conductance(point) * mass * point->problem->value_scale * s, BalanceUnit(point) * trace}};
}

/* The decoupled scheme solves u = h for the distance by which the curve overshoots, and puts that into the flux
   condition. So does the paper's collocation. */
static FbEdgeTerms Decoupled(const FbEdgePoint *point)
{
  const FbEdgeTerms plain     = Coupled(point);
  const PetscReal   overshoot = plain.value[FB_EDGE_CURVE] / point->steepness;

  return (FbEdgeTerms){.value = {plain.value[FB_EDGE_FLUX] + point->K * overshoot, overshoot}};
}

static FbEdgeTerms DecoupledChange(const FbEdgePoint *point, FbEdgeShift shift)
{
  const FbEdgeTerms plain = CoupledChange(point, shift);
  const FbJet       move  = shift.move;
  const FbVec2      n = point->normal, dn = NormalChange(point, move);
  const PetscReal   dg = DatumChange(point, point->g, shift);
  const PetscReal   dK = FbDot(GradientChange(point->g, move.value), n) + FbDot(Gradient(point->g), dn) +
                       CurvatureChange(point, move) * point->g[FB_VALUE] + point->curvature * dg +
                       DatumChange(point, point->f, shift);
  const PetscReal dsteepness = dg - FbDot(GradientChange(point->h, move.value), n) - FbDot(Gradient(point->h), dn);
  const PetscReal overshoot  = Decoupled(point).value[FB_EDGE_CURVE];
  const PetscReal dovershoot = (plain.value[FB_EDGE_CURVE] - overshoot * dsteepness) / point->steepness;

  return (FbEdgeTerms){.value = {plain.value[FB_EDGE_FLUX] + dK * overshoot + point->K * dovershoot, dovershoot}};
}

/* With no test function to take it, collocation carries out the derivative along the curve. */
static FbEdgeTerms DecoupledShapeChange(const FbEdgePoint *point, FbJet move)
{
  const FbVec2    t = point->tangent, n = point->normal;
  const PetscReal w = FbDot(move.value, n), h_s = FbDot(Gradient(point->h), t), length = point->length;
  const PetscReal w_s  = FbDot(move.first, n) / length + point->curvature * FbDot(move.value, t);
  const PetscReal h_ss = FbDot(GradientChange(point->h, t), t) - point->curvature * FbDot(Gradient(point->h), n);

  return (FbEdgeTerms){{point->collocated ? -length * (w_s * h_s + w * h_ss) : 0, length * w}, {w * h_s}};
}

const FbEdgeForm *FbEdgeFormOf(const FbProblem *problem, FbScheme scheme)
{
  static const FbEdgeForm coupled   = {PETSC_FALSE, PETSC_FALSE, Coupled, CoupledChange, CoupledShapeChange},
                          decoupled = {PETSC_TRUE, PETSC_TRUE, Decoupled, DecoupledChange, DecoupledShapeChange};

  return scheme == FB_SCHEME_COUPLED || problem->beyond_paper ? &coupled : &decoupled;
}

FbEdgeTerms FbEdgeValue(const FbEdgeForm *form, const FbEdgePoint *point)
{
  return Plus((FbEdgeTerms){0}, point->length, form->density(point));
}

FbEdgeTerms FbEdgeChange(const FbEdgeForm *form, const FbEdgePoint *point, FbEdgeShift shift)
{
  return Plus(Plus((FbEdgeTerms){0}, point->length, form->density_change(point, shift)),
              FbDot(point->tangent, shift.move.first), form->density(point));
}
