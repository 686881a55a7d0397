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
  const FbPatch    *patch;
  PetscInt          count; /* of the samples that lie over this rank's coefficients */
  FbRuling          samples[SAMPLES];
  PetscReal         robin, reaction; /* coefficients in K₁ */
} Fit;

/* The factors of u_ξ φ_ξ and of u_η φ_η. */
typedef struct {
  PetscReal of[2];
} Factors;

typedef struct {
  PetscReal sum, weight;
} Mean;

static FbMetric Metric(const Fit *fit, const FbRuling *ruling, PetscReal eta)
{
  FbFrames storage;

  return FbMetricAt(FbMapLine(fit->patch->map, ruling, 1, 1, &eta, &storage), 0);
}

/* c₀ = |X_η|² / |J| and c₁ = |X_ξ|² / |J|. */
static Factors FactorsAt(const Fit *fit, const FbRuling *ruling, PetscReal eta)
{
  const FbMetric metric = Metric(fit, ruling, eta);

  return (Factors){{metric.etaeta / PetscAbsReal(metric.J), metric.xixi / PetscAbsReal(metric.J)}};
}

/* a₀ and a₁ */
static Factors Along(const Fit *fit, const FbRuling *ruling)
{
  return FactorsAt(fit, ruling, 0.5);
}

/* b₀ and b₁, at the same η on all the ranks along the curve. */
static PetscErrorCode Across(const Fit *fit, PetscInt count, const PetscReal eta[], Factors b[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(b, count));
  for (const FbRuling *sample = fit->samples; sample < fit->samples + fit->count; sample++) {
    const Factors a = Along(fit, sample);

    for (PetscInt k = 0; k < count; k++) {
      const Factors c = FactorsAt(fit, sample, eta[k]);

      for (int d = 0; d < 2; d++) b[k].of[d] += c.of[d] / (SAMPLES * a.of[d]);
    }
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, b, (PetscMPIInt)(2 * count), MPIU_REAL, MPI_SUM, fit->patch->space.line_comm[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Midpoint(int sample)
{
  return (sample + 0.5) / SAMPLES;
}

static PetscErrorCode Sample(Fit *fit)
{
  const FbSpace *space = &fit->patch->space;
  PetscReal      positions[SAMPLES];
  FbRule         rule;

  PetscFunctionBeginUser;
  for (int k = 0; k < SAMPLES; k++)
    if (FbBoxHas(space->own, 0, FbAxisLocate(&space->axis[0], Midpoint(k)).element))
      positions[fit->count++] = Midpoint(k);
  PetscCall(FbRuleCreateAt(&space->axis[0], 0, fit->count, positions, &rule));
  PetscCall(FbPatchRulings(fit->patch, &rule, fit->samples, NULL));
  PetscCall(FbRuleDestroy(&rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds up -∂f/∂u |J| and the weights. Points that two ranks share count twice, which a mean can bear. */
static void SumReaction(const Fit *fit, Mean *mean)
{
  const FbVolumeJacobian *volume = &fit->jacobian->volume;
  const FbGrid           *grid   = volume->grid;
  FbLine                  line;

  for (const FbTile *tile = grid->tiles; tile < grid->tiles + grid->tile_count; tile++)
    for (PetscInt k = 0; k < grid->rule[0].count; k++) {
      const PetscReal J = PetscAbsReal(Metric(fit, &volume->rulings[k], 0.5).J),
                      a = Along(fit, &volume->rulings[k]).of[1];

      FbLinePlace(grid, tile, k, &line);
      for (PetscInt q = 0; q < tile->points; q++) {
        mean->sum -= line.point[0]->weight * tile->weight[q] * J * volume->reaction[line.offset + (size_t)q];
        mean->weight += line.point[0]->weight * tile->weight[q] * a;
      }
    }
}

/* Adds up the Robin coefficient by arc length, and the weights. */
static void SumRobin(const Fit *fit, PetscReal shift, Mean *mean)
{
  const FbRule *rule = &fit->jacobian->system->edge.rule;

  for (PetscInt k = 0; k < rule->count; k++) {
    const FbEdgePoint *point = &fit->jacobian->edge.points[k];

    if (!FbBoxHas(fit->patch->space.own, 0, rule->points[k].group)) continue;
    mean->sum += rule->points[k].weight * point->length * (point->K / point->steepness - shift);
    mean->weight += rule->points[k].weight * Along(fit, &point->ruling).of[1];
  }
}

/* The mean terms of lower order, kept from making the operator indefinite, and a bound on the lowest eigenvalue: the
   inverse of the trace of the Green's function across. */
static PetscErrorCode FitLowerOrder(Fit *fit, PetscReal shift, PetscReal *lowest)
{
  Mean      means[2] = {{0}}, *robin = &means[0], *reaction = &means[1];
  PetscReal eta[SAMPLES], resistance = 0, trace = 0;
  Factors   b[SAMPLES];

  PetscFunctionBeginUser;
  SumRobin(fit, shift, robin);
  if (fit->jacobian->volume.reaction) SumReaction(fit, reaction);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, means, 4, MPIU_REAL, MPI_SUM, fit->patch->space.comm));
  for (int k = 0; k < SAMPLES; k++) eta[k] = Midpoint(k);
  PetscCall(Across(fit, SAMPLES, eta, b));
  /* The Green's function has the resistance R(η) = ∫ dη / b₁ on its diagonal, so its trace is ∫ R b₀. */
  for (int k = 0; k < SAMPLES; k++) {
    resistance += 1 / (SAMPLES * b[k].of[1]);
    trace += resistance * b[k].of[0] / SAMPLES;
  }
  fit->robin    = PetscMax(robin->sum / robin->weight, least_robin / resistance);
  fit->reaction = reaction->sum > 0 ? reaction->sum / reaction->weight : 0;
  *lowest       = PetscMin(1, 1 + fit->robin * resistance) / trace + fit->reaction;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* K₀ is ∫ a₀ u' φ', or -a₀ u'' where it is collocated, and M₀ is ∫ a₁ u φ. A band gets the factors of u, u' and u'' in
   the terms with φ, and then in those with φ'. */
static void FillAlong(const Fit *fit, FbSeparable *separable)
{
  const FbVolumeJacobian *volume = &fit->jacobian->volume;
  const FbRule           *rule = &volume->grid->rule[0], *edge = &fit->jacobian->system->edge.rule;
  const PetscInt          first = fit->patch->space.own.start[0];

  for (PetscInt k = 0; k < rule->count; k++) {
    const FbRulePoint *point = &rule->points[k];
    const Factors      a     = Along(fit, &volume->rulings[k]);
    PetscReal          weight;
    const FbForm      *form      = FbVolumeForm(fit->patch, volume->grid, point, &weight);
    const PetscReal    stiffness = FbProblemOrientation(fit->patch->problem) * weight * a.of[0];
    const PetscReal    value[3]  = {0, form == &FbSideForm ? stiffness : 0, form == &FbStrongForm ? -stiffness : 0};

    FbRuleAddToBand(rule, point, value, (PetscReal[]){0, stiffness, 0}, first, &separable->sum.K[0]);
    if (form != &FbSideForm)
      FbRuleAddToBand(rule, point, (PetscReal[3]){point->weight * a.of[1]}, NULL, first, &separable->sum.M[0]);
  }
  for (PetscInt k = 0; k < edge->count; k++) {
    const PetscReal mass = edge->points[k].weight * Along(fit, &fit->jacobian->edge.points[k].ruling).of[1];

    FbRuleAddToBand(edge, &edge->points[k], (PetscReal[3]){mass}, NULL, first, &separable->edge_mass);
  }
}

/* Collocation adds b₁ u', where u' is degree / width times the last difference of coefficients. */
static void AddRobinCondition(const Fit *fit, Factors at_surface, FbBand *K)
{
  const FbAxis   *axis = &fit->patch->space.axis[1];
  const PetscReal rise = (PetscReal)axis->degree / FbAxisWidth(axis, axis->elements - 1);
  const PetscReal flux = FbSystemIsCollocated(fit->jacobian->system) ? at_surface.of[1] * rise : 0;
  PetscReal      *row  = FbBandRow(K, K->rows - 1);

  row[0] += flux + fit->robin;
  row[-1] -= flux;
}

/* K₁ is ∫ b₁ u' φ', or -(b₁ u')' where it is collocated, with the terms of lower order, and M₁ is ∫ b₀ u φ. */
static PetscErrorCode FillAcross(const Fit *fit, FbKroneckerSum *sum)
{
  const FbRule  *rule  = &fit->jacobian->volume.grid->rule[1];
  const PetscInt first = fit->patch->space.own.start[1], n = rule->count;
  const PetscInt top = rule->collocated ? 2 * n : n; /* b is taken at the points, perhaps beside them, and at 1 */
  PetscReal     *eta;
  Factors       *b;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(top + 1, &eta, top + 1, &b));
  for (PetscInt k = 0; k < top; k++) eta[k] = k < n ? rule->points[k].position : eta[k - n] + difference;
  eta[top] = 1;
  PetscCall(Across(fit, top + 1, eta, b));
  for (PetscInt k = 0; k < n; k++) {
    const FbRulePoint *point = &rule->points[k];
    const PetscReal    mass = point->weight * b[k].of[0], stiffness = point->weight * b[k].of[1];
    PetscReal          value[3] = {fit->reaction * mass, 0, 0};

    if (rule->collocated) {
      value[1] = (stiffness - point->weight * b[n + k].of[1]) / difference;
      value[2] = -stiffness;
    }
    FbRuleAddToBand(rule, point, value, (PetscReal[]){0, stiffness, 0}, first, &sum->K[1]);
    FbRuleAddToBand(rule, point, (PetscReal[3]){mass}, NULL, first, &sum->M[1]);
  }
  if (FbSpaceAtSurface(&fit->patch->space)) AddRobinCondition(fit, b[top], &sum->K[1]);
  PetscCall(PetscFree2(eta, b));
  PetscFunctionReturn(PETSC_SUCCESS);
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
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPIU_REAL, MPI_MAX, system->layout.comm));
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

PetscErrorCode FbSeparableCreate(const FbJacobian *jacobian, PetscReal shift, FbSeparable *separable)
{
  const FbSystem *system = jacobian->system;
  const PetscInt  p      = system->method.degree;
  Fit             fit    = {.jacobian = jacobian, .patch = &system->patch};

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) {
    PetscCall(FbBandCreate(system->patch.space.own.count[d], p, &separable->sum.K[d]));
    PetscCall(FbBandCreate(system->patch.space.own.count[d], p, &separable->sum.M[d]));
  }
  PetscCall(FbBandCreate(system->layout.s_count, p, &separable->edge_mass));
  PetscCall(Sample(&fit));
  PetscCall(FitLowerOrder(&fit, shift, &separable->sum.lowest));
  FillAlong(&fit, separable);
  PetscCall(FillAcross(&fit, &separable->sum));
  PetscCall(BoundSpectrum(system, &separable->sum));
  MendMasses(&separable->sum);
  for (const FbGivenFace *face = system->given.u.face; face < system->given.u.face + system->given.u.count; face++)
    Isolate(&system->patch.space, face->axis, face->index, separable);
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
