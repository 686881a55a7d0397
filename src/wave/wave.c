#include "wave/wave.h"

#include "problem/refresh.h"
#include "space/transfer.h"

const char *const FbWaveParameterNames[FB_WAVE_PARAMETERS] = {
    "wave_height", "wave_grading_along", "wave_grading_across", "wave_flux", "wave_head", "wave_length"};

/* Writes the formulas one after another. */
typedef struct {
  char *next, *end;
} Pen;

PETSC_ATTRIBUTE_FORMAT(2, 3) static const char *Write(Pen *pen, const char format[], ...)
{
  const char *text = pen->next;
  va_list     arguments;

  va_start(arguments, format);
  (void)vsnprintf(pen->next, (size_t)(pen->end - pen->next), format, arguments);
  va_end(arguments);
  pen->next = PetscMin(pen->next + strlen(text) + 1, pen->end - 1);
  return text;
}

static void PoseDomain(const FbWaveProblem *wave, Pen *pen, FbProblemSpec *spec)
{
  const FbWaveSpec *given  = &wave->spec;
  const double      halves = (double)given->crests / 2;

  spec->sides[FB_ALONG] = spec->sides[FB_LATERAL] = FB_SIDES_NEUMANN;
  spec->length                                    = given->period > 0 ? Write(pen, "%g*wave_length", halves)
                                                                      : Write(pen, "%.17g", halves * (double)wave->flow.length);
  spec->width                          = given->width > 0 ? Write(pen, "%.17g", (double)given->width / 2) : NULL;
  spec->cells                          = given->crests;
  spec->data[FB_INITIAL_CURVE].formula = Write(pen, "%.17g", (double)wave->level);
  if (FbWaveIsDeep(given)) spec->data[FB_FIXED_CURVE].formula = Write(pen, "%.17g", -(double)wave->flow.depth);

  /* Breakpoints at sinh(a t) give elements as long as their distance from a singularity. With several crests, t gives
     way to the saw tooth w, which runs from -1 to 1 over each. */
  if (!spec->knots[FB_ACROSS]) spec->knots[FB_ACROSS] = "-sinh(wave_grading_across*(1 - t))";
  if (spec->knots[FB_ALONG] || given->width > 0) return;
  const char *w = Write(pen, "(atan(tan(%g*pi*t))*2/pi)", halves);

  spec->knots[FB_ALONG] =
      given->crests == 1
          ? "sinh(wave_grading_along*t)"
          : Write(pen, "%g*t - %s + sinh(wave_grading_along*%s)/sinh(wave_grading_along)", 2 * halves, w, w);
}

/* Bernoulli's law gives the flux of a stream function outright, unless there is tension. */
static void PoseConditions(const FbWaveProblem *wave, Pen *pen, FbProblemSpec *spec)
{
  const FbWaveSpec *given   = &wave->spec;
  const double      gravity = (double)given->gravity;
  const char       *tension = given->tension > 0 ? Write(pen, " + %.17g*curvature", (double)given->tension) : "";
  FbDatumSpec      *data    = spec->data;

  if (given->width > 0) {
    data[FB_BALANCE].formula = Write(pen, "(ux^2 + uy^2 + uz^2)/2 + %.17g*z%s - wave_head", gravity, tension);
    data[FB_FLUX].formula = data[FB_FIXED_FLUX].formula = data[FB_LEFT_VALUE].formula = "0";
    data[FB_RIGHT_VALUE].formula = Write(pen, "wave_flux*%.17g", (double)(wave->flow.length / 2 / wave->flow.depth));
    spec->ends[FB_ALONG][0] = spec->ends[FB_ALONG][1] = FB_END_SLIDING;
    return;
  }
  data[FB_SOURCE].formula     = given->vorticity;
  data[FB_FREE_VALUE].formula = "wave_flux";
  if (*tension) data[FB_BALANCE].formula = Write(pen, "flux^2/2 + %.17g*y%s - wave_head", gravity, tension);
  else data[FB_FLUX].formula = Write(pen, "sqrt(2*(wave_head - %.17g*y))", gravity);
}

/* The mean speed on the bed is the circulation over the length. Without vorticity the surface has the same one. */
static void PoseConstraints(const FbWaveProblem *wave, Pen *pen, FbProblemSpec *spec)
{
  const FbWaveSpec *given = &wave->spec;
  const double      depth = (double)wave->flow.depth;
  const char       *level, *period = "", *speed;

  if (FbWaveIsSolitary(given)) level = Write(pen, "wave_trough - %.17g", depth);
  else if (given->width > 0) level = Write(pen, "volume - %.17g*%s*%s", depth, spec->length, spec->width);
  else level = Write(pen, "area - %.17g*%s", depth, spec->length);
  if (given->period > 0) {
    speed =
        given->current_type == FB_CURRENT_STOKES && !FbWaveIsDeep(given)
            ? Write(pen, "wave_flux/%.17g", depth)
            : Write(pen, "(%s)/(%s)", wave->flow.is_rotational ? "-discharge_fixed" : "discharge_free", spec->length);
    period = Write(pen, "wave_length/%.17g - (%.17g) - %s", (double)given->period, (double)given->current, speed);
  }
  spec->constraints   = Write(pen, "wave_crest - wave_trough - wave_height; %s; %s", level, period);
  spec->unknown_count = given->period > 0 ? 3 : 2;
}

PetscErrorCode FbWavePose(FbWaveProblem *wave, FbProblemSpec *spec)
{
  const FbFlatFlow *flow = &wave->flow;
  Pen               pen  = {wave->formulas, wave->formulas + sizeof wave->formulas};

  PetscFunctionBeginUser;
  PetscCall(FbFlatFlowDestroy(&wave->flow));
  PetscCall(FbFlatFlowFind(&wave->spec, spec, &wave->flow));
  if (*flow->flaw) PetscFunctionReturn(PETSC_SUCCESS);
  wave->level = FbWaveIsDeep(&wave->spec) ? 0 : flow->depth;
  wave->head  = PetscSqr(flow->speed) / 2 + wave->spec.gravity * wave->level;
  PetscCall(FbInfo("Waves branch from the flat flow with flux %.10g and head %.10g, at the length %.10g\n",
                   (double)flow->flux, (double)wave->head, (double)flow->length));
  PoseDomain(wave, &pen, spec);
  PoseConditions(wave, &pen, spec);
  PoseConstraints(wave, &pen, spec);
  const PetscReal values[FB_WAVE_PARAMETERS] = {wave->spec.height, 1, 1, flow->flux, wave->head, flow->length};

  spec->parameter_count = FB_WAVE_FLUX + spec->unknown_count;
  for (int k = 0; k < spec->parameter_count; k++)
    spec->parameters[k] = (FbParameterSpec){FbWaveParameterNames[k], values[k]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbWaveCrest(const FbProblem *problem, const FbCurve *curve)
{
  return FbCurveJet(curve, problem, 0).value.y;
}

PetscReal FbWaveHeight(const FbProblem *problem, const FbCurve *curve)
{
  return FbWaveCrest(problem, curve) - FbCurveJet(curve, problem, problem->stations[1]).value.y;
}

PetscReal FbWaveFlatHeadroom(const FbWaveProblem *wave)
{
  const PetscReal k = FbWavenumber(&wave->spec, wave->flow.length);

  return PetscSqr(wave->flow.speed) / 2 / (wave->spec.gravity + wave->spec.tension * k * k);
}

PetscReal FbWaveHeadroom(const FbWaveProblem *wave, const FbProblem *problem, const FbCurve *curve)
{
  if (wave->spec.tension > 0) return FbWaveFlatHeadroom(wave);
  return problem->parameters[FB_WAVE_HEAD] / wave->spec.gravity - FbWaveCrest(problem, curve);
}

/* The flow has a singularity a few headrooms above the crest, or further for a low wave. Tension sharpens the troughs
   instead, and spreads ripples, so then the knots along stay even. */
PetscBool FbWaveGrade(const FbWaveProblem *wave, PetscReal present[2], PetscReal headroom, PetscReal height,
                      PetscReal least)
{
  const PetscReal nearness   = PetscMin(1, PetscSqrtReal(height / (2 * headroom))) / (2 * headroom);
  const PetscReal extents[2] = {wave->spec.tension > 0 ? 0 : wave->flow.length / 2, wave->flow.depth};
  const PetscReal decay = FbWavenumber(&wave->spec, wave->flow.length) / 2; /* even a low wave stays near the surface */
  PetscReal       gradings[2], change = 0;

  for (int d = 0; d < 2; d++) {
    gradings[d] = PetscMax(asinh(extents[d] * PetscMax(nearness, d * decay)), 1e-3);
    change      = PetscMax(change, PetscAbsReal(gradings[d] - present[d]));
  }
  for (int d = 0; d < 2 && change >= least; d++) present[d] = gradings[d];
  return (PetscBool)(change >= least);
}

/* At the share η of the way up, under a point of the surface whose elevation is a cos θ. That of a stream function
   follows from the tables. The potential is s (x - a (κ / k) sin θ cosh kz / sinh kd), with θ = κx. */
static PetscReal LinearPotential(const FbWaveProblem *wave, PetscReal amplitude, PetscReal theta, PetscReal eta)
{
  const PetscReal k = FbWavenumber(&wave->spec, wave->flow.length), kappa = 2 * PETSC_PI / wave->flow.length;
  const PetscReal kd   = k * wave->flow.depth;
  const PetscReal fade = (PetscExpReal(kd * (eta - 1)) + PetscExpReal(-kd * (eta + 1))) / -expm1(-2 * kd);

  return wave->flow.speed * (theta / kappa - amplitude * kappa / k * PetscSinReal(theta) * fade);
}

PetscErrorCode FbWaveStart(const FbWaveProblem *wave, FbSystem *system, PetscReal height, Vec x)
{
  FbPatch       *patch   = &system->patch;
  FbProblem     *problem = patch->problem;
  const FbRule  *rules   = patch->space.greville;
  const PetscInt m       = rules[FB_ACROSS].count;
  PetscReal     *heights, *eta, *profile, *response, *u;

  PetscFunctionBeginUser;
  for (PetscInt k = FB_WAVE_FLUX; k < problem->parameter_count; k++)
    problem->parameters[k] = problem->first_values[k].value;
  PetscCall(FbProblemRefresh(problem));
  PetscCall(PetscMalloc4(FbBaseCount(rules), &heights, m, &eta, m, &profile, m, &response));
  for (PetscInt j = 0; j < m; j++) eta[j] = rules[FB_ACROSS].points[j].position;
  FbTableCurveEvaluate(wave->flow.profile, m, eta, (PetscReal *[3]){profile});
  FbTableCurveEvaluate(wave->flow.response, m, eta, (PetscReal *[3]){response});
  PetscCall(VecGetArrayWrite(x, &u));
  for (PetscInt i = 0; i < FbBaseCount(rules); i++) {
    const FbBasePoint at    = FbBaseAt(rules, i);
    const PetscReal   theta = PETSC_PI * (PetscReal)wave->spec.crests * at.on[FB_ALONG]->position;
    const PetscReal   amplitude =
        height / 2 * (wave->spec.width > 0 ? PetscCosReal(PETSC_PI * at.on[FB_LATERAL]->position) : 1);
    const PetscReal elevation = amplitude * PetscCosReal(theta);

    heights[i] = wave->level + elevation;
    for (PetscInt j = 0; j < m; j++)
      u[i * m + j] = (wave->spec.width > 0 ? LinearPotential(wave, amplitude, theta, eta[j])
                                           : profile[j] + elevation * response[j]) /
                     problem->value_scale;
  }
  PetscCall(FbSpaceInterpolate(&patch->space, u));
  PetscCall(VecRestoreArrayWrite(x, &u));
  PetscCall(FbSurfaceInterpolate(&patch->surface, FB_HEIGHT, heights));
  PetscCall(PetscFree4(heights, eta, profile, response));
  PetscCall(FbSystemPack(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
