/* In the parameters, ∇u·∇φ |J| = c₀ u_ξ φ_ξ + c₁ u_η φ_η + mixed terms. These are dropped, and each c_d becomes
   a_d(ξ) b_d(η): its value half way across, times the mean of its profile. A flat strip and a ring lose nothing. */
#include "solver/separable.h"

enum { SAMPLES = 17 }; /* for the means; a prime, so that they do not fall in step with a curve's waves */

static const PetscReal least_robin = -0.5; /* over the resistance across: at -1 the operator is singular */
static const PetscReal few_waves   = 4;    /* negative eigenvalues, for which GMRES needs no help */
static const PetscReal difference  = 1e-6; /* in η, for the slope of a profile; a preconditioner needs few digits */

/* The highest eigenvalue of M⁻¹K is put at this multiple of the largest ratio of their diagonals. To overrate it costs
   little, since the number of sweeps grows with its logarithm. */
static const PetscReal galerkin_margin = 8, collocation_margin = 32;

typedef struct {
  const FbJacobian *jacobian;
  const FbPatch    *patch;
  FbTop             top;
  PetscInt          count; /* of the samples that lie over this rank's coefficients */
  FbRuling          samples[SAMPLES];
  PetscReal         robin, reaction; /* coefficients in K₁ */
  PetscBool         has_ripples;
} Fit;

typedef struct {
  PetscReal sum, weight;
} Mean;

static FbMetric Metric(const Fit *fit, const FbRuling *ruling, PetscReal eta)
{
  FbFrames storage;

  return FbMetricAt(FbMapLine(fit->patch->map, ruling, 1, 1, &eta, &storage), 0);
}

/* Collocation's rows are divided by the distance from the axis, and what that leaves is of lower order. */
PetscReal FbSeparableWeight(const FbJacobian *jacobian, FbVec2 point)
{
  return FbSystemIsCollocated(jacobian->system) ? 1 : FbAxialWeight(jacobian->system->patch.problem, point.y);
}

FbFactorPair FbSeparableFactors(const FbJacobian *jacobian, const FbRuling *ruling, PetscReal eta)
{
  FbFrames        storage;
  const FbLineMap map    = FbMapLine(jacobian->system->patch.map, ruling, 1, 1, &eta, &storage);
  const FbMetric  metric = FbMetricAt(map, 0);
  const PetscReal factor = FbSeparableWeight(jacobian, FbFrameAt(map, 0).point) / PetscAbsReal(metric.J);

  return (FbFactorPair){{factor * metric.etaeta, factor * metric.xixi}};
}

/* a₀ and a₁ */
static FbFactorPair Along(const Fit *fit, const FbRuling *ruling)
{
  return FbSeparableFactors(fit->jacobian, ruling, 0.5);
}

/* b₀ and b₁, at the same η on all the ranks along the curve. */
static PetscErrorCode Across(const Fit *fit, PetscInt count, const PetscReal eta[], FbFactorPair b[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(b, count));
  for (const FbRuling *sample = fit->samples; sample < fit->samples + fit->count; sample++) {
    const FbFactorPair a = Along(fit, sample);

    for (PetscInt k = 0; k < count; k++) {
      const FbFactorPair c = FbSeparableFactors(fit->jacobian, sample, eta[k]);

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
        mean->sum -= line.point[0]->weight * tile->weight[q] * J * volume->response.reaction[line.offset + (size_t)q];
        mean->weight += line.point[0]->weight * tile->weight[q] * a;
      }
    }
}

/* Adds up the Robin coefficient by arc length, and the weights. */
static void SumRobin(const Fit *fit, Mean *mean)
{
  const FbRule *rule = &fit->jacobian->system->edge.rule;

  for (PetscInt k = 0; k < rule->count; k++) {
    const FbEdgePoint *point = &fit->jacobian->edge.points[k];

    if (!FbBoxHas(fit->patch->space.own, 0, rule->points[k].group)) continue;
    if (fit->top.kind == FB_TOP_ROBIN)
      mean->sum += rule->points[k].weight * point->length * FbSeparableWeight(fit->jacobian, point->ruling.free.value) *
                   (point->K / point->steepness - fit->top.shift);
    mean->weight += rule->points[k].weight * Along(fit, &point->ruling).of[1];
  }
}

/* Adds up a₀ and a₁. */
static void SumAlong(const Fit *fit, Mean *mean)
{
  for (PetscInt k = 0; k < fit->count && FbSpaceAtSurface(&fit->patch->space); k++) {
    mean->sum += Along(fit, &fit->samples[k]).of[0];
    mean->weight += Along(fit, &fit->samples[k]).of[1];
  }
}

/* The mean terms of lower order, kept from making the operator indefinite, and a bound on the lowest eigenvalue: the
   inverse of the trace of the Green's function across. On its diagonal that has the resistance ∫ dη / b₁ from η to
   where u is held. */
static PetscErrorCode FitLowerOrder(Fit *fit, PetscReal *lowest)
{
  const PetscBool grounded = FbProblemHasValue(fit->patch->problem, 1, 0);
  Mean            means[3] = {{0}}, *robin = &means[0], *reaction = &means[1], *along = &means[2];
  PetscReal       eta[SAMPLES], resistance = 0, trace = 0, mass = 0;
  FbFactorPair    b[SAMPLES];

  PetscFunctionBeginUser;
  SumRobin(fit, robin);
  SumAlong(fit, along);
  if (fit->jacobian->volume.response.reaction) SumReaction(fit, reaction);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, means, 6, MPIU_REAL, MPI_SUM, fit->patch->space.comm));
  for (int k = 0; k < SAMPLES; k++) eta[k] = Midpoint(grounded ? k : SAMPLES - 1 - k);
  PetscCall(Across(fit, SAMPLES, eta, b));
  for (int k = 0; k < SAMPLES; k++) {
    resistance += 1 / (SAMPLES * b[k].of[1]);
    trace += resistance * b[k].of[0] / SAMPLES;
    mass += b[k].of[0] / SAMPLES;
  }
  /* With no value on either curve, a constant across costs as much as about the longest wave along the domain. */
  const PetscReal least =
      grounded ? least_robin / resistance : PetscMin(-least_robin / resistance, mass * along->sum / along->weight);

  const PetscReal mean = robin->sum / robin->weight, held = grounded ? robin->weight / resistance : 0;

  /* A standing wave has about the wavenumber √(robin² - 1 / resistance²). */
  fit->has_ripples =
      (PetscBool)(robin->sum < 0 && PetscSqr(robin->sum) > PetscSqr(held) + PetscSqr(PETSC_PI * few_waves));
  fit->robin    = fit->has_ripples ? -mean : PetscMax(mean, least);
  fit->reaction = reaction->sum > 0 ? reaction->sum / reaction->weight : 0;
  if (!grounded && fit->top.kind != FB_TOP_VALUE) trace += mass / fit->robin;
  *lowest = PetscMin(1, 1 + fit->robin * resistance) / trace + fit->reaction;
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
    const FbFactorPair a     = Along(fit, &volume->rulings[k]);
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

/* Collocation adds b₁ u' outward, where u' is degree / width times the outermost difference of coefficients. */
static void AddCondition(const Fit *fit, int end, FbFactorPair b, PetscReal robin, FbBand *K)
{
  const FbAxis   *axis = &fit->patch->space.axis[1];
  const PetscReal rise = (PetscReal)axis->degree / FbAxisWidth(axis, end ? axis->elements - 1 : 0);
  const PetscReal flux = FbSystemIsCollocated(fit->jacobian->system) ? b.of[1] * rise : 0;
  PetscReal      *row  = FbBandRow(K, end ? K->rows - 1 : 0);

  row[0] += flux + robin;
  row[end ? -1 : 1] -= flux;
}

/* K₁ is ∫ b₁ u' φ', or -(b₁ u')' where it is collocated, with the terms of lower order, and M₁ is ∫ b₀ u φ. */
static PetscErrorCode FillAcross(const Fit *fit, FbSeparable *separable)
{
  FbKroneckerSum *sum   = &separable->sum;
  const FbRule   *rule  = &fit->jacobian->volume.grid->rule[1];
  const PetscInt  first = fit->patch->space.own.start[1], n = rule->count;
  const PetscInt  top =
      rule->collocated ? 2 * n : n; /* b is taken at the points, perhaps beside them, and at the ends */
  PetscReal    *eta;
  FbFactorPair *b;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(top + 2, &eta, top + 2, &b));
  for (PetscInt k = 0; k < top; k++) eta[k] = k < n ? rule->points[k].position : eta[k - n] + difference;
  eta[top]     = 1;
  eta[top + 1] = 0;
  PetscCall(Across(fit, top + 2, eta, b));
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
  if (FbSpaceAtSurface(&fit->patch->space)) AddCondition(fit, 1, b[top], fit->robin, &sum->K[1]);
  if (first == 0 && sum->K[1].rows) AddCondition(fit, 0, b[top + 1], 0, &sum->K[1]);
  separable->top = b[top];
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

PetscErrorCode FbSeparableCreate(const FbJacobian *jacobian, FbTop top, FbSeparable *separable)
{
  const FbSystem *system = jacobian->system;
  const PetscInt  p      = system->method.degree;
  Fit             fit    = {.jacobian = jacobian, .patch = &system->patch, .top = top};

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) {
    PetscCall(FbBandCreate(system->patch.space.own.count[d], p, &separable->sum.K[d]));
    PetscCall(FbBandCreate(system->patch.space.own.count[d], p, &separable->sum.M[d]));
  }
  PetscCall(FbBandCreate(system->layout.s_count, p, &separable->edge_mass));
  PetscCall(Sample(&fit));
  PetscCall(FitLowerOrder(&fit, &separable->sum.lowest));
  FillAlong(&fit, separable);
  PetscCall(FillAcross(&fit, separable));
  separable->robin       = fit.robin;
  separable->has_ripples = fit.has_ripples;
  PetscCall(BoundSpectrum(system, &separable->sum));
  MendMasses(&separable->sum);
  for (const FbGivenFace *face = system->given.u.face; face < system->given.u.face + system->given.u.count; face++)
    Isolate(&system->patch.space, face->axis, face->index, separable);
  if (top.kind == FB_TOP_VALUE) Isolate(&system->patch.space, 1, system->patch.space.axis[1].size - 1, separable);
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
