#include "wave/wave.h"

#include "analysis/measure.h"
#include "spline/interpolate.h"

#include <petscdt.h>

const char *const FbWaveParameterNames[FB_WAVE_PARAMETERS] = {"wave_flux", "wave_head", "wave_grading_along",
                                                              "wave_grading_across"};

PetscErrorCode FbWavePose(FbWaveProblem *wave, FbProblemSpec *spec)
{
  static const char *const knots[2] = {"sinh(wave_grading_along*t)", "-sinh(wave_grading_across*(1 - t))"};
  const FbWaveSpec        *given    = &wave->spec;

  PetscFunctionBeginUser;
  PetscCall(FbFlatFlowDestroy(&wave->flow));
  PetscCall(FbFlatFlowFind(given, spec, &wave->flow));
  if (!wave->flow.exists) PetscFunctionReturn(PETSC_SUCCESS);
  (void)snprintf(wave->length, sizeof wave->length, "%.17g", (double)given->length / 2);
  (void)snprintf(wave->depth, sizeof wave->depth, "%.17g", (double)given->depth);
  (void)snprintf(wave->speed, sizeof wave->speed, "sqrt(2*(wave_head - %.17g*y))", (double)given->gravity);
  spec->sides                  = FB_SIDES_NEUMANN;
  spec->length                 = wave->length;
  spec->data[FB_SOURCE]        = (FbDatumSpec){.formula = given->vorticity};
  spec->data[FB_FLUX]          = (FbDatumSpec){.formula = wave->speed};
  spec->data[FB_FREE_VALUE]    = (FbDatumSpec){.formula = "wave_flux"};
  spec->data[FB_INITIAL_CURVE] = (FbDatumSpec){.formula = wave->depth};
  spec->parameter_count        = FB_WAVE_PARAMETERS;
  for (int k = 0; k < FB_WAVE_PARAMETERS; k++) spec->parameters[k] = (FbParameterSpec){FbWaveParameterNames[k], 1};
  spec->parameters[FB_WAVE_FLUX].value = wave->flow.flux;
  spec->parameters[FB_WAVE_HEAD].value = wave->flow.head;
  for (int d = 0; d < 2; d++)
    if (!spec->knots[d]) spec->knots[d] = knots[d];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbWaveHeadroom(const FbWaveProblem *wave, const FbPatch *patch)
{
  return *patch->problem->parameters[FB_WAVE_HEAD] / wave->spec.gravity - patch->height[0];
}

PetscReal FbWaveHeight(const FbPatch *patch)
{
  return patch->height[0] - patch->height[patch->space.axis[0].size - 1];
}

/* The flow has a singularity a few headrooms above the crest, or further for a low wave. Breakpoints at sinh(a t) give
   elements as long as their distance from it. */
PetscBool FbWaveGrade(const FbWaveProblem *wave, FbProblem *problem, PetscReal headroom, PetscReal height,
                      PetscReal least)
{
  const PetscReal nearness   = PetscMin(1, PetscSqrtReal(height / (2 * headroom))) / (2 * headroom);
  const PetscReal extents[2] = {wave->spec.length / 2, wave->spec.depth};
  const PetscReal decay      = PETSC_PI / wave->spec.length; /* in deep water even a low wave stays near the surface */
  PetscReal       gradings[2], change = 0;

  for (int d = 0; d < 2; d++) {
    gradings[d] = PetscMax(asinh(extents[d] * PetscMax(nearness, d * decay)), 1e-3);
    change      = PetscMax(change, PetscAbsReal(gradings[d] - *problem->parameters[FB_WAVE_ALONG + d]));
  }
  for (int d = 0; d < 2 && change >= least; d++) *problem->parameters[FB_WAVE_ALONG + d] = gradings[d];
  return (PetscBool)(change >= least);
}

PetscErrorCode FbWaveCreateNewton(const FbWaveProblem *wave, MPI_Comm comm, FbProblem *problem, const FbMethod *method,
                                  const char prefix[], FbNewton **newton)
{
  PetscFunctionBeginUser;
  PetscCall(FbNewtonCreate(comm, problem, method, 2, prefix, newton));
  const FbRule *greville = &(*newton)->system->dirichlet.greville[0];
  FbBorder     *border   = &(*newton)->system->border;

  border->scale[FB_WAVE_FLUX]             = problem->value_scale;
  border->scale[FB_WAVE_HEAD]             = wave->flow.head;
  border->weights[0][0]                   = 1;
  border->weights[0][greville->count - 1] = -1;
  for (PetscInt i = 0; i < greville->count; i++) border->weights[1][i] = greville->points[i].weight;
  border->target[1] = wave->spec.depth / problem->depth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbWaveSetHeight(FbSystem *system, PetscReal height)
{
  system->border.target[0] = height / system->patch.problem->depth;
}

PetscErrorCode FbWaveStart(const FbWaveProblem *wave, FbSystem *system, PetscReal height, Vec x)
{
  FbPatch       *patch    = &system->patch;
  const FbRule  *greville = system->dirichlet.greville;
  const FbBox    own      = patch->space.own;
  const PetscInt m        = greville[1].count;
  PetscReal     *eta, *across[2], *u;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < greville[0].count; i++)
    patch->height[i] = wave->spec.depth + height / 2 * PetscCosReal(PETSC_PI * greville[0].points[i].position);
  PetscCall(FbInterpolateWhole(&patch->space.axis[0], &greville[0], patch->height));
  PetscCall(PetscMalloc3(m, &eta, m, &across[0], m, &across[1]));
  for (PetscInt j = 0; j < m; j++) eta[j] = greville[1].points[j].position;
  for (int k = 0; k < 2; k++) {
    FbTableCurveEvaluate(k ? wave->flow.response : wave->flow.profile, m, eta, (PetscReal *[3]){across[k]});
    PetscCall(FbInterpolateWhole(&patch->space.axis[1], &greville[1], across[k]));
  }
  PetscCall(VecGetArrayWrite(x, &u));
  for (PetscInt i = own.start[0], at = 0; i < own.start[0] + own.count[0]; i++)
    for (PetscInt j = own.start[1]; j < own.start[1] + own.count[1]; j++)
      u[at++] = (across[0][j] + (patch->height[i] - wave->spec.depth) * across[1][j]) / patch->problem->value_scale;
  PetscCall(VecRestoreArrayWrite(x, &u));
  PetscCall(PetscFree3(eta, across[0], across[1]));
  *patch->problem->parameters[FB_WAVE_FLUX] = wave->flow.flux;
  *patch->problem->parameters[FB_WAVE_HEAD] = wave->flow.head;
  PetscCall(FbSystemPack(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWaveMeasure(const FbPatch *patch, FbWave *result)
{
  const FbProblem *problem = patch->problem;

  PetscFunctionBeginUser;
  /* The circulation gives the bed's mean speed far more accurately than u_y there. */
  PetscCall(FbMeasureInflow(patch, &result->bed_speed));
  result->bed_speed /= problem->span;
  result->height = FbWaveHeight(patch);
  result->flux   = *problem->parameters[FB_WAVE_FLUX];
  result->head   = *problem->parameters[FB_WAVE_HEAD];
  result->crest  = patch->height[0];
  result->trough = result->crest - result->height;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bernoulli's law with vorticity: p = R - |∇u|²/2 - G y + ∫ γ, from u to Q. */
PetscErrorCode FbWavePressure(const FbWaveSpec *wave, const FbProblem *problem, PetscInt count, const PetscReal u[],
                              const PetscReal speeds_squared[], const PetscReal y[], PetscReal pressure[])
{
  enum { NODES = 16 };
  const PetscReal flux    = *problem->parameters[FB_WAVE_FLUX];
  FbFault         ignored = {0};
  PetscReal       nodes[NODES], weights[NODES], *between, *gamma;

  PetscFunctionBeginUser;
  PetscCall(PetscDTGaussQuadrature(NODES, 0, 1, nodes, weights));
  PetscCall(PetscMalloc2(count, &between, count, &gamma));
  for (PetscInt k = 0; k < count; k++)
    pressure[k] = *problem->parameters[FB_WAVE_HEAD] - speeds_squared[k] / 2 - wave->gravity * y[k];
  for (int q = 0; q < NODES && problem->has_source; q++) {
    for (PetscInt k = 0; k < count; k++) between[k] = u[k] + nodes[q] * (flux - u[k]);
    PetscCall(FbFieldEvaluate(problem->fields[FB_SOURCE], &(FbLocations){.count = count, .x = y, .u = between},
                              (PetscReal *[FB_PARTIAL_COUNT]){gamma}, &ignored));
    for (PetscInt k = 0; k < count; k++) pressure[k] += weights[q] * (flux - u[k]) * gamma[k];
  }
  PetscCall(PetscFree2(between, gamma));
  PetscFunctionReturn(PETSC_SUCCESS);
}
