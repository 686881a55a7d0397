#include "wave/measure.h"

#include "analysis/error/distance.h"
#include "analysis/measure.h"
#include "scheme/integrals.h"
#include "wave/linear.h"

#include <petscdt.h>

/* Bernoulli's law with vorticity: p = R - |∇u|²/2 - G y + ∫ γ, from u to Q. */
PetscErrorCode FbWavePressure(const FbWaveSpec *wave, const FbProblem *problem, PetscInt count, const PetscReal u[],
                              const PetscReal speeds_squared[], const PetscReal y[], PetscReal pressure[])
{
  enum { NODES = 16 };
  const PetscReal flux    = problem->parameters[FB_WAVE_FLUX];
  FbFault         ignored = {0};
  PetscReal       nodes[NODES], weights[NODES], *between, *gamma;

  PetscFunctionBeginUser;
  PetscCall(PetscDTGaussQuadrature(NODES, 0, 1, nodes, weights));
  PetscCall(PetscMalloc2(count, &between, count, &gamma));
  for (PetscInt k = 0; k < count; k++)
    pressure[k] = problem->parameters[FB_WAVE_HEAD] - speeds_squared[k] / 2 - wave->gravity * y[k];
  for (int q = 0; q < NODES && problem->has_source; q++) {
    for (PetscInt k = 0; k < count; k++) between[k] = u[k] + nodes[q] * (flux - u[k]);
    PetscCall(FbFieldEvaluate(problem->fields[FB_SOURCE], &(FbLocations){.count = count, .x = y, .u = between},
                              (PetscReal *[FB_PARTIAL_COUNT]){gamma}, &ignored));
    for (PetscInt k = 0; k < count; k++) pressure[k] += weights[q] * (flux - u[k]) * gamma[k];
  }
  PetscCall(PetscFree2(between, gamma));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Far from a solitary wave the flow is flat, and the pressure on the bed is that of the depth. */
static PetscErrorCode FindFarSpeed(const FbWaveProblem *wave, const FbProblem *problem, PetscReal *speed)
{
  const PetscReal zero     = 0;
  PetscReal       stagnant = 0;

  PetscFunctionBeginUser;
  PetscCall(FbWavePressure(&wave->spec, problem, 1, &zero, &zero, &zero, &stagnant));
  *speed = copysign(PetscSqrtReal(2 * PetscMax(stagnant - wave->spec.gravity * wave->flow.depth, 0)), *speed);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the plane the circulation gives the bed's mean speed far more accurately than u_y there. */
static PetscErrorCode FindSpeeds(const FbWaveProblem *wave, const FbSystem *system, FbWave *result)
{
  const FbProblem *problem                 = system->patch.problem;
  PetscReal        integrals[FB_INTEGRALS] = {0};

  PetscFunctionBeginUser;
  result->flux = problem->parameters[FB_WAVE_FLUX];
  if (problem->fields[FB_BALANCE]) PetscCall(FbIntegralsFind(&system->boundary, PETSC_TRUE, integrals));
  if (problem->stack.is_3d) {
    result->bed_speed = result->flux / wave->flow.depth;
    result->flux      = integrals[FB_DISCHARGE_RIGHT] / problem->stack.width;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (problem->fields[FB_BALANCE]) result->bed_speed = -integrals[FB_DISCHARGE_FIXED];
  else PetscCall(FbMeasureInflow(&system->patch, &result->bed_speed));
  result->bed_speed /= problem->span;
  if (FbWaveIsSolitary(&wave->spec)) PetscCall(FindFarSpeed(wave, problem, &result->bed_speed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWaveMeasure(const FbWaveProblem *wave, const FbSystem *system, FbWave *result)
{
  const FbProblem *problem = system->patch.problem;
  FbCurve          curve   = {0};

  PetscFunctionBeginUser;
  PetscCall(FindSpeeds(wave, system, result));
  PetscCall(FbCurveGatherAt(&system->patch.surface, 0, &curve));
  result->height   = FbWaveHeight(problem, &curve);
  result->head     = problem->parameters[FB_WAVE_HEAD];
  result->crest    = FbWaveCrest(problem, &curve);
  result->trough   = result->crest - result->height;
  result->celerity = FbCelerity(&wave->spec, result->bed_speed, result->flux / wave->flow.depth);
  result->length   = FbWaveIsSolitary(&wave->spec) ? NAN : FbWaveLength(wave, problem);
  result->period   = result->celerity != 0 ? result->length / PetscAbsReal(result->celerity) : NAN;
  PetscCall(FbCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest change, in units of the depth and gravity, over 2^(order - 1), the least gain of halving the mesh. */
PetscErrorCode FbWaveEstimate(const FbWaveProblem *wave, const FbSystem *system, const FbImprint *coarse_surface,
                              const FbWave *coarse, FbWave *fine)
{
  static const PetscReal least   = 1e-13; /* the solver's tolerance */
  const FbProblem       *problem = system->patch.problem;
  const PetscReal        depth   = FbWaveIsDeep(&wave->spec) ? wave->flow.length : wave->flow.depth,
                  speed          = PetscSqrtReal(2 * fine->head);
  PetscReal distance, largest = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDistance(&system->patch, coarse_surface, &distance));
  const PetscReal changes[] = {(fine->flux - coarse->flux) / (speed * wave->flow.depth),
                               (fine->head - coarse->head) / fine->head,
                               (fine->bed_speed - coarse->bed_speed) / speed,
                               (fine->crest - coarse->crest) / depth,
                               wave->spec.period > 0 ? fine->length / coarse->length - 1 : 0,
                               distance / PetscSqrtReal(problem->span * problem->stack.width) / depth};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(changes); k++) largest = PetscMax(largest, PetscAbsReal(changes[k]));
  fine->error_estimate = PetscMax(ldexp(largest, 1 - (int)FbMethodOrder(&system->method)), least);
  PetscFunctionReturn(PETSC_SUCCESS);
}
