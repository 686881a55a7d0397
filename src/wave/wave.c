#include "wave/wave.h"

#include "analysis/measure.h"
#include "space/transfer.h"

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
  PetscCall(FbInfo("Waves branch from the flat flow with flux %.10g and head %.10g\n", (double)wave->flow.flux,
                   (double)wave->flow.head));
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

PetscReal FbWaveHeadroom(const FbWaveProblem *wave, const FbProblem *problem, const FbCurve *curve)
{
  return *problem->parameters[FB_WAVE_HEAD] / wave->spec.gravity - FbCurveCoefficients(curve, FB_HEIGHT)[0];
}

PetscReal FbWaveHeight(const FbCurve *curve)
{
  const PetscReal *height = FbCurveCoefficients(curve, FB_HEIGHT);

  return height[0] - height[FbCurveAxis(curve)->size - 1];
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

/* The first equation is crest - trough = height, and the second is that the mean of the surface is the depth. */
PetscErrorCode FbWaveCreateNewton(const FbWaveProblem *wave, MPI_Comm comm, FbProblem *problem, const FbMethod *method,
                                  const char prefix[], FbNewton **newton)
{
  FbSystem *system;

  PetscFunctionBeginUser;
  PetscCall(FbSystemCreate(comm, problem, method, NULL, 2, &system));
  PetscCall(FbInfo("The wave gets %" PetscInt_FMT " x %" PetscInt_FMT " elements, graded by %g and %g\n",
                   method->elements[0], method->elements[1], (double)*problem->parameters[FB_WAVE_ALONG],
                   (double)*problem->parameters[FB_WAVE_ACROSS]));
  const FbSpace *surface = &system->patch.surface.space;
  FbScalar      *scalar  = system->scalars.scalar;

  scalar[FB_WAVE_FLUX].scale = problem->value_scale;
  scalar[FB_WAVE_HEAD].scale = wave->flow.head;
  for (PetscInt k = 0; k < system->layout.s_count; k++) {
    const PetscInt i = surface->own.start[0] + k;

    scalar[0].on_s[k] = (i == 0) - (i == surface->axis[0].size - 1);
    scalar[1].on_s[k] = FbSpaceWeight(surface, k);
  }
  scalar[1].target = wave->spec.depth / problem->depth;
  PetscCall(FbNewtonCreate(system, prefix, newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbWaveSetHeight(FbSystem *system, PetscReal height)
{
  system->scalars.scalar[0].target = height / system->patch.problem->depth;
}

PetscErrorCode FbWaveStart(const FbWaveProblem *wave, FbSystem *system, PetscReal height, Vec x)
{
  FbPatch       *patch = &system->patch;
  const FbRule  *along = &patch->space.greville[0], *across = &patch->space.greville[1];
  const PetscInt m = across->count;
  PetscReal     *heights, *eta, *profile, *response, *u;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(along->count, &heights, m, &eta, m, &profile, m, &response));
  for (PetscInt j = 0; j < m; j++) eta[j] = across->points[j].position;
  FbTableCurveEvaluate(wave->flow.profile, m, eta, (PetscReal *[3]){profile});
  FbTableCurveEvaluate(wave->flow.response, m, eta, (PetscReal *[3]){response});
  PetscCall(VecGetArrayWrite(x, &u));
  for (PetscInt i = 0; i < along->count; i++) {
    const PetscReal elevation = height / 2 * PetscCosReal(PETSC_PI * along->points[i].position);

    heights[i] = wave->spec.depth + elevation;
    for (PetscInt j = 0; j < m; j++)
      u[i * m + j] = (profile[j] + elevation * response[j]) / patch->problem->value_scale;
  }
  PetscCall(FbSpaceInterpolate(&patch->space, u));
  PetscCall(VecRestoreArrayWrite(x, &u));
  PetscCall(FbSurfaceInterpolate(&patch->surface, FB_HEIGHT, heights));
  PetscCall(PetscFree4(heights, eta, profile, response));
  *patch->problem->parameters[FB_WAVE_FLUX] = wave->flow.flux;
  *patch->problem->parameters[FB_WAVE_HEAD] = wave->flow.head;
  PetscCall(FbSystemPack(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWaveMeasure(const FbPatch *patch, FbWave *result)
{
  const FbProblem *problem = patch->problem;
  FbCurve          curve   = {0};

  PetscFunctionBeginUser;
  /* The circulation gives the bed's mean speed far more accurately than u_y there. */
  PetscCall(FbMeasureInflow(patch, &result->bed_speed));
  PetscCall(FbCurveGather(&patch->surface, &curve));
  result->bed_speed /= problem->span;
  result->height = FbWaveHeight(&curve);
  result->flux   = *problem->parameters[FB_WAVE_FLUX];
  result->head   = *problem->parameters[FB_WAVE_HEAD];
  result->crest  = FbCurveCoefficients(&curve, FB_HEIGHT)[0];
  result->trough = result->crest - result->height;
  PetscCall(FbCurveDestroy(&curve));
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
