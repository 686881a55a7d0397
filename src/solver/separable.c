/* In the parameters, ∇u·∇φ |J| = c₀ u_ξ φ_ξ + c₁ u_η φ_η + mixed terms. These are dropped, and each c_d becomes
   a_d(ξ) b_d(η): its value half way across, times the mean of its profile. A flat strip and a ring lose nothing. */
#include "solver/separable.h"

enum { SAMPLES = 17 }; /* for the means; a prime, so that they do not fall in step with a curve's waves */

static const PetscReal least_robin = -0.5; /* over the resistance across: at -1 the operator is singular */
static const PetscReal difference  = 1e-6; /* in η, for the slope of a profile; a preconditioner needs few digits */

/* The highest eigenvalue of M⁻¹K is put at this multiple of the largest ratio of their diagonals. To overrate it costs
   little, since the number of sweeps grows with its logarithm. */
static const PetscReal galerkin_margin = 8, collocation_margin = 32;

typedef struct {
  const FbJacobian *jacobian;
  FbRuling          samples[SAMPLES];
  PetscReal         robin, reaction; /* coefficients in K₁ */
} Fit;

typedef struct {
  PetscReal sum, weight;
} Mean;

/* c₀ = |X_η|² / |J| and c₁ = |X_ξ|² / |J|. */
static PetscReal Metric(const FbRuling *ruling, int d, PetscReal eta)
{
  const FbVec2 a = FbPlus(ruling->fixed.first, eta, ruling->span.first), D = ruling->span.value;

  return (d == 0 ? FbDot(D, D) : FbDot(a, a)) / PetscAbsReal(FbCross(a, D));
}

/* a_d */
static PetscReal Along(const FbRuling *ruling, int d)
{
  return Metric(ruling, d, 0.5);
}

/* b_d */
static PetscReal Across(const Fit *fit, int d, PetscReal eta)
{
  PetscReal sum = 0;

  for (int k = 0; k < SAMPLES; k++) sum += Metric(&fit->samples[k], d, eta) / Along(&fit->samples[k], d);
  return sum / SAMPLES;
}

static PetscErrorCode Sample(Fit *fit)
{
  const FbPatch *patch   = &fit->jacobian->system->patch;
  FbFault        ignored = {0};
  PetscReal      positions[SAMPLES];
  FbRule         rule;

  PetscFunctionBeginUser;
  for (int k = 0; k < SAMPLES; k++) positions[k] = (k + 0.5) / SAMPLES;
  PetscCall(FbRuleCreateAt(&patch->space.axis[0], 0, SAMPLES, positions, &rule));
  PetscCall(FbPatchRulings(patch, &rule, fit->samples, &ignored));
  PetscCall(FbRuleDestroy(&rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds up -∂f/∂u |J| and the weights. Points that two ranks share count twice, which a mean can bear. */
static void SumReaction(const FbJacobian *jacobian, Mean *mean)
{
  const FbSystem *system = jacobian->system;
  FbLine          line;

  for (const FbTile *tile = system->tiles; tile < system->tiles + system->tile_count; tile++)
    for (PetscInt k = 0; k < system->along.count; k++) {
      FbLinePlace(&line, tile, &system->along.points[k], &jacobian->volume.rulings[k]);
      const PetscReal *reaction = FbVolumeReaction(system, &jacobian->volume, &line);
      const PetscReal  J        = PetscAbsReal(
                  FbCross(FbPlus(line.ruling->fixed.first, 0.5, line.ruling->span.first), line.ruling->span.value));

      for (PetscInt q = 0; q < tile->points; q++) {
        mean->sum -= line.point->weight * tile->weight[q] * J * reaction[q];
        mean->weight += line.point->weight * tile->weight[q] * Along(line.ruling, 1);
      }
    }
}

/* Adds up the Robin coefficient by arc length, and the weights. */
static void SumRobin(const FbJacobian *jacobian, PetscReal shift, Mean *mean)
{
  const FbSystem *system = jacobian->system;

  for (PetscInt k = 0; k < system->edge.count; k++) {
    const FbEdgePoint *point = &jacobian->edge.points[k];

    if (!FbBoxHas(system->patch.space.own, 0, system->edge.points[k].group)) continue;
    mean->sum += system->edge.points[k].weight * point->length * (point->K / point->steepness - shift);
    mean->weight += system->edge.points[k].weight * Along(&point->ruling, 1);
  }
}

/* The mean terms of lower order, kept from making the operator indefinite, and a bound on the lowest eigenvalue: the
   inverse of the trace of the Green's function across. */
static PetscErrorCode FitLowerOrder(Fit *fit, PetscReal shift, PetscReal *lowest)
{
  Mean      means[2] = {{0}}, *robin = &means[0], *reaction = &means[1];
  PetscReal resistance = 0, trace = 0;

  PetscFunctionBeginUser;
  SumRobin(fit->jacobian, shift, robin);
  if (fit->jacobian->volume.reaction) SumReaction(fit->jacobian, reaction);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, means, 4, MPIU_REAL, MPI_SUM, FbSystemComm(fit->jacobian->system)));
  /* The Green's function has R(η) = ∫ dη / b₁ on its diagonal, the resistance from the fixed curve. Its trace is ∫ R
   * b₀. */
  for (int k = 0; k < SAMPLES; k++) {
    resistance += 1 / (SAMPLES * Across(fit, 1, (k + 0.5) / SAMPLES));
    trace += resistance * Across(fit, 0, (k + 0.5) / SAMPLES) / SAMPLES;
  }
  fit->robin    = PetscMax(robin->sum / robin->weight, least_robin / resistance);
  fit->reaction = reaction->sum > 0 ? reaction->sum / reaction->weight : 0;
  *lowest       = PetscMin(1, 1 + fit->robin * resistance) / trace + fit->reaction;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `value` and `slope` are the factors of u, u' and u'' in the terms with φ and with φ'. */
static void Add(const FbSystem *system, int d, const FbRule *rule, const FbRulePoint *point, const PetscReal value[3],
                const PetscReal slope[3], FbBand *band)
{
  FbRuleAddToBand(rule, point, value, slope, system->patch.space.own.start[d], band);
}

/* K₀ is ∫ a₀ u' φ', or -a₀ u'' where it is collocated, and M₀ is ∫ a₁ u φ. */
static void FillAlong(const Fit *fit, FbSeparable *separable)
{
  const FbSystem *system = fit->jacobian->system;
  const FbRule   *rule   = &system->along;

  for (PetscInt k = 0; k < rule->count; k++) {
    const FbRulePoint *point  = &rule->points[k];
    const FbRuling    *ruling = &fit->jacobian->volume.rulings[k];
    PetscReal          w;
    const FbForm       form = FbVolumeForm(system, point, &w);
    const PetscReal    a    = FbProblemOrientation(system->patch.problem) * w * Along(ruling, 0);

    Add(system, 0, rule, point, (PetscReal[]){0, form == FB_FORM_SIDE ? a : 0, form == FB_FORM_STRONG ? -a : 0},
        (PetscReal[]){0, a, 0}, &separable->sum.K[0]);
    if (form != FB_FORM_SIDE)
      Add(system, 0, rule, point, (PetscReal[3]){point->weight * Along(ruling, 1)}, NULL, &separable->sum.M[0]);
  }
  for (PetscInt k = 0; k < system->edge.count; k++) {
    const FbRulePoint *point = &system->edge.points[k];

    Add(system, 0, &system->edge, point,
        (PetscReal[3]){point->weight * Along(&fit->jacobian->edge.points[k].ruling, 1)}, NULL, &separable->edge_mass);
  }
}

/* K₁ is ∫ b₁ u' φ', or -(b₁ u')' where it is collocated, with the terms of lower order, and M₁ is ∫ b₀ u φ. */
static void FillAcross(const Fit *fit, FbKroneckerSum *sum)
{
  const FbSystem *system = fit->jacobian->system;
  const FbAxis   *axis   = &system->patch.space.axis[1];
  const FbRule   *rule   = &system->across;

  for (PetscInt k = 0; k < rule->count; k++) {
    const FbRulePoint *point = &rule->points[k];
    const PetscReal    eta = point->position, mass = point->weight * Across(fit, 0, eta),
                    b  = point->weight * Across(fit, 1, eta);
    PetscReal value[3] = {fit->reaction * mass, 0, 0};

    if (rule->collocated) {
      value[1] = (b - point->weight * Across(fit, 1, eta + difference)) / difference;
      value[2] = -b;
    }
    Add(system, 1, rule, point, value, (PetscReal[]){0, b, 0}, &sum->K[1]);
    Add(system, 1, rule, point, (PetscReal[3]){mass}, NULL, &sum->M[1]);
  }
  /* The Robin condition. Collocation adds b₁ u', where u' is degree / width times the last difference of coefficients.
   */
  if (FbSpaceAtFreeCurve(&system->patch.space)) {
    const PetscReal flux =
        rule->collocated ? Across(fit, 1, 1) * (PetscReal)axis->degree / FbAxisWidth(axis, axis->elements - 1) : 0;
    PetscReal *row = FbBandRow(&sum->K[1], sum->K[1].rows - 1);

    row[0] += flux + fit->robin;
    row[-1] -= flux;
  }
}

static PetscErrorCode BoundSpectrum(const FbSystem *system, FbKroneckerSum *sum)
{
  PetscReal largest = sum->lowest / galerkin_margin;

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++)
    for (PetscInt i = 0; i < sum->M[d].rows; i++) {
      const PetscReal mass = FbBandRow(&sum->M[d], i)[0];

      if (mass > 0) largest = PetscMax(largest, FbBandRow(&sum->K[d], i)[0] / mass);
    }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPIU_REAL, MPI_MAX, FbSystemComm(system)));
  sum->highest = (FbSystemIsCollocated(system) ? collocation_margin : galerkin_margin) * largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A collocated flux condition has no mass. It gets a small one, which adds an eigenvalue just above the others. */
static void MendMasses(FbKroneckerSum *sum)
{
  for (int d = 0; d < 2; d++)
    for (PetscInt i = 0; i < sum->M[d].rows; i++)
      if (FbBandRowSum(&sum->M[d], i) == 0) FbBandRow(&sum->M[d], i)[0] = FbBandRow(&sum->K[d], i)[0] / sum->highest;
}

/* Cuts a given coefficient of axis d off from the others, with an eigenvalue that lies within their bounds. */
static void Isolate(const FbSpace *space, int d, PetscInt index, FbSeparable *separable)
{
  const PetscInt row = index - space->own.start[d];

  FbBandIsolate(&separable->sum.K[d], row, separable->sum.lowest);
  FbBandIsolate(&separable->sum.M[d], row, 1);
  if (d == 0) FbBandIsolate(&separable->edge_mass, row, 1);
}

/* u is given on the fixed curve, and on pinned sides. */
static void IsolateGiven(const FbPatch *patch, FbSeparable *separable)
{
  Isolate(&patch->space, 1, 0, separable);
  if (!FbPatchIsPinned(patch)) return;
  Isolate(&patch->space, 0, 0, separable);
  Isolate(&patch->space, 0, patch->space.axis[0].size - 1, separable);
}

PetscErrorCode FbSeparableCreate(const FbJacobian *jacobian, PetscReal shift, FbSeparable *separable)
{
  const FbSystem *system = jacobian->system;
  const PetscInt  p      = system->method.degree;
  Fit             fit    = {.jacobian = jacobian};

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) {
    PetscCall(FbBandCreate(system->patch.space.own.count[d], p, &separable->sum.K[d]));
    PetscCall(FbBandCreate(system->patch.space.own.count[d], p, &separable->sum.M[d]));
  }
  PetscCall(FbBandCreate(system->curve_count, p, &separable->edge_mass));
  PetscCall(Sample(&fit));
  PetscCall(FitLowerOrder(&fit, shift, &separable->sum.lowest));
  FillAlong(&fit, separable);
  FillAcross(&fit, &separable->sum);
  PetscCall(BoundSpectrum(system, &separable->sum));
  MendMasses(&separable->sum);
  IsolateGiven(&system->patch, separable);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSeparableDestroy(FbSeparable *separable)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) {
    PetscCall(FbBandDestroy(&separable->sum.K[d]));
    PetscCall(FbBandDestroy(&separable->sum.M[d]));
  }
  PetscCall(FbBandDestroy(&separable->edge_mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}
