/* In the parameters, ∇u·∇φ |J| = c₀ u_ξ φ_ξ + c₁ u_η φ_η + mixed terms. These are dropped, and each c_d becomes
   a_d(ξ) b_d(η): its value half way across, times the mean of its profile. A flat strip and a ring lose nothing. */
#include "solver/separable.h"

enum { SAMPLES = 17 };

typedef struct {
  const FbJacobian *jacobian;
  FbRuling          samples[SAMPLES];
  PetscReal         robin, reaction; /* coefficients in K₁ */
} Fit;

static PetscReal Metric(const FbRuling *ruling, int d, PetscReal eta)
{
  const FbVec2 a = FbPlus(ruling->fixed.first, eta, ruling->span.first), D = ruling->span.value;

  return (d == 0 ? FbDot(D, D) : FbDot(a, a)) / PetscAbsReal(FbCross(a, D));
}

static PetscReal Along(const FbRuling *ruling, int d)
{
  return Metric(ruling, d, 0.5);
}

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
static void SumReaction(const FbJacobian *jacobian, PetscReal sums[2])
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
        sums[0] -= line.point->weight * tile->weight[q] * J * reaction[q];
        sums[1] += line.point->weight * tile->weight[q] * Along(line.ruling, 1);
      }
    }
}

/* The mean terms of lower order, kept from making the operator indefinite, and a bound on the lowest eigenvalue: the
   inverse of the trace of the Green's function across. */
static PetscErrorCode FitLowerOrder(Fit *fit, PetscReal shift, PetscReal *lowest)
{
  const FbSystem *system  = fit->jacobian->system;
  PetscReal       sums[4] = {0}, resistance = 0, trace = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < system->edge.count; k++) {
    const FbEdgePoint *point = &fit->jacobian->edge.points[k];

    if (!FbBoxHas(system->patch.space.own, 0, system->edge.points[k].group)) continue;
    sums[0] += system->edge.points[k].weight * point->length * (point->K / point->steepness - shift);
    sums[1] += system->edge.points[k].weight * Along(&point->ruling, 1);
  }
  if (fit->jacobian->volume.reaction) SumReaction(fit->jacobian, sums + 2);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPIU_REAL, MPI_SUM, FbSystemComm(system)));
  for (int k = 0; k < SAMPLES; k++) {
    resistance += 1 / (SAMPLES * Across(fit, 1, (k + 0.5) / SAMPLES));
    trace += resistance * Across(fit, 0, (k + 0.5) / SAMPLES) / SAMPLES;
  }
  fit->robin    = PetscMax(sums[0] / sums[1], -0.5 / resistance);
  fit->reaction = sums[2] > 0 ? sums[2] / sums[3] : 0;
  *lowest       = PetscMin(1, 1 + fit->robin * resistance) / trace + fit->reaction;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Add(const FbSystem *system, int d, const FbRule *rule, const FbRulePoint *point, const PetscReal value[3],
                const PetscReal slope[3], FbBand *band)
{
  FbRuleAddToBand(rule, point, value, slope, system->patch.space.own.start[d], band);
}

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

    if (rule->collocated) value[1] = (b - point->weight * Across(fit, 1, eta + 1e-6)) / 1e-6, value[2] = -b;
    Add(system, 1, rule, point, value, (PetscReal[]){0, b, 0}, &sum->K[1]);
    Add(system, 1, rule, point, (PetscReal[3]){mass}, NULL, &sum->M[1]);
  }
  if (FbSpaceAtFreeCurve(&system->patch.space)) {
    const PetscReal flux =
        rule->collocated ? Across(fit, 1, 1) * (PetscReal)axis->degree / FbAxisWidth(axis, axis->elements - 1) : 0;
    PetscReal *row = FbBandRow(&sum->K[1], sum->K[1].rows - 1);

    row[0] += flux + fit->robin;
    row[-1] -= flux;
  }
}

/* Bounds the spectrum, and mends the rows that have no mass. A collocated flux condition gets a small one, which
   adds an eigenvalue just above the others. */
static PetscErrorCode Finish(const FbSystem *system, FbSeparable *separable)
{
  const FbSpace  *space = &system->patch.space;
  FbKroneckerSum *sum   = &separable->sum;

  PetscFunctionBeginUser;
  sum->highest = sum->lowest;
  for (int d = 0; d < 2; d++)
    for (PetscInt i = 0; i < sum->M[d].rows; i++)
      if (FbBandRow(&sum->M[d], i)[0] > 0)
        sum->highest = PetscMax(sum->highest, 8 * FbBandRow(&sum->K[d], i)[0] / FbBandRow(&sum->M[d], i)[0]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum->highest, 1, MPIU_REAL, MPI_MAX, space->comm));
  if (FbSystemIsCollocated(system)) sum->highest *= 4;
  for (int d = 0; d < 2; d++) {
    for (PetscInt i = 0; i < sum->M[d].rows; i++)
      if (FbBandRowSum(&sum->M[d], i) == 0) FbBandRow(&sum->M[d], i)[0] = FbBandRow(&sum->K[d], i)[0] / sum->highest;
    for (PetscInt end = 0; end < (d == 1 ? 1 : FbPatchIsPinned(&system->patch) ? 2 : 0); end++) {
      const PetscInt row = end * (space->axis[d].size - 1) - space->own.start[d];

      FbBandIsolate(&sum->K[d], row, sum->lowest);
      FbBandIsolate(&sum->M[d], row, 1);
      if (d == 0) FbBandIsolate(&separable->edge_mass, row, 1);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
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
  PetscCall(Finish(system, separable));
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
