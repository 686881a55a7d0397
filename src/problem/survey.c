#include "problem/survey.h"

#include "problem/curves.h"
#include "problem/outlines.h"

enum { SAMPLES = 252, LAST = SAMPLES - 1 }; /* a prime number of intervals, which no periodic datum will match */

/* Relative differences below this may come from rounding in a table or a typed constant. */
static const PetscReal agreement = 1e-6;

typedef struct {
  PetscReal abscissa[SAMPLES], height[SAMPLES], x[SAMPLES], y[SAMPLES];
} Samples;

static PetscErrorCode Evaluate(const FbProblem *problem, FbDatum datum, const PetscReal x[], const PetscReal y[],
                               PetscReal values[])
{
  FbFault fault = {0};

  PetscFunctionBeginUser;
  PetscCall(FbProblemValues(problem, datum, SAMPLES, x, y, values, &fault));
  PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only a graph has abscissae and heights. */
static PetscErrorCode SampleCurve(const FbProblem *problem, FbDatum datum, Samples *curve)
{
  FbFault   fault = {0};
  PetscReal t[SAMPLES];
  FbJet     jets[SAMPLES];

  PetscFunctionBeginUser;
  for (int k = 0; k < SAMPLES; k++) t[k] = (PetscReal)k / LAST;
  PetscCall(FbProblemTrace(problem, datum, 0, SAMPLES, t, jets, &fault));
  PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
  for (int k = 0; k < SAMPLES; k++) {
    curve->abscissa[k] = problem->span * t[k];
    curve->x[k]        = jets[k].value.x;
    curve->y[k]        = jets[k].value.y;
  }
  if (!FbProblemIsGraph(problem, datum)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Evaluate(problem, datum, curve->abscissa, NULL, curve->height));
  for (int k = 0; k < SAMPLES; k++)
    PetscCheck(problem->domain == FB_DOMAIN_STRIP || curve->height[k] > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s: a radius must be positive, and is %g at theta = %.4g", FbDatumOptions[datum],
               (double)curve->height[k], (double)curve->abscissa[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckPeriodic(const FbProblem *problem, FbDatum datum, const PetscReal values[], PetscReal scale)
{
  PetscFunctionBeginUser;
  PetscCheck(!FbProblemIsPeriodic(problem, 0) || PetscAbsReal(values[LAST] - values[0]) <= agreement * scale,
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: the domain is periodic, but this goes from %.9g to %.9g over one period of %g", FbDatumOptions[datum],
             (double)values[0], (double)values[LAST], (double)problem->span);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureGraphs(FbProblem *problem, const Samples *fixed, const Samples *guess)
{
  const PetscBool strip  = (PetscBool)(problem->domain == FB_DOMAIN_STRIP);
  PetscReal       radius = 0;

  PetscFunctionBeginUser;
  problem->side  = strip || guess->height[0] > fixed->height[0] ? 1 : -1;
  problem->depth = 0;
  for (int k = 0; k < SAMPLES; k++) {
    const PetscReal gap = problem->side * (guess->height[k] - fixed->height[k]);

    PetscCheck(
        gap > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
        "-fb_initial_curve: the mesh folds at %s = %.4g, where the first guess is %g and the fixed curve %g; it must "
        "stay %s",
        strip ? "x" : "theta", (double)guess->abscissa[k], (double)guess->height[k], (double)fixed->height[k],
        strip ? "above the bed" : "on one side of the fixed ring");
    problem->depth += gap / SAMPLES;
    radius += PetscMin(guess->height[k], fixed->height[k]) / SAMPLES;
  }
  problem->field_scale =
      strip ? (FbVec2){problem->span, PetscMin(problem->span, problem->depth)} : (FbVec2){radius, radius};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSurveyCurves(FbProblem *problem, PetscBool has_guess)
{
  const PetscBool graphs[2] = {FbProblemIsGraph(problem, FB_FIXED_CURVE), FbProblemIsGraph(problem, FB_INITIAL_CURVE)};
  Samples         fixed, guess;

  PetscFunctionBeginUser;
  PetscCall(SampleCurve(problem, FB_FIXED_CURVE, &fixed));
  if (has_guess) PetscCall(SampleCurve(problem, FB_INITIAL_CURVE, &guess));
  if (has_guess && graphs[0] && graphs[1]) PetscCall(MeasureGraphs(problem, &fixed, &guess));
  else PetscCall(FbOutlinesSurvey(problem, has_guess));
  if (graphs[0]) PetscCall(CheckPeriodic(problem, FB_FIXED_CURVE, fixed.height, problem->depth));
  if (has_guess && graphs[1]) PetscCall(CheckPeriodic(problem, FB_INITIAL_CURVE, guess.height, problem->depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What stands in for the solution on a curve. Only the normal is true. */
typedef struct {
  PetscReal u[SAMPLES], on_curve[FB_CURVE_VARIABLES][SAMPLES];
} State;

/* Fills zeros for a datum that the problem lacks. */
static PetscErrorCode EvaluateOn(const FbProblem *problem, FbDatum datum, FbPartial partial, const Samples *curve,
                                 const State *state, PetscReal values[])
{
  FbLocations where                     = {.count = SAMPLES, .x = curve->x, .y = curve->y};
  FbFault     fault                     = {0};
  PetscReal  *results[FB_PARTIAL_COUNT] = {NULL};

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(values, SAMPLES));
  if (!problem->fields[datum]) PetscFunctionReturn(PETSC_SUCCESS);
  if (datum == FB_SOURCE || datum >= FB_COEFFICIENT) where.u = state->u;
  for (int k = 0; k < FB_CURVE_VARIABLES; k++) where.on_curve[k] = state->on_curve[k];
  results[partial] = values;
  PetscCall(FbFieldEvaluate(problem->fields[datum], &where, results, &fault));
  if (datum < FB_COEFFICIENT && datum != FB_SOURCE) PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the values that are finite. */
static PetscReal MeanSize(const PetscReal values[])
{
  PetscReal sum = 0;

  for (int k = 0; k < SAMPLES; k++) sum += isfinite(values[k]) ? PetscAbsReal(values[k]) / SAMPLES : 0;
  return sum;
}

static void FindNormals(const FbProblem *problem, const Samples *curve, State *state)
{
  const PetscBool periodic = FbProblemIsPeriodic(problem, 0);

  for (int k = 0; k < SAMPLES; k++) {
    const int    at = periodic ? k % LAST : k, before = PetscMax(at - 1, 0), after = PetscMin(at + 1, LAST);
    const FbVec2 chord  = {curve->x[after] - curve->x[before], curve->y[after] - curve->y[before]};
    const FbVec2 normal = FbScaled(FbProblemOrientation(problem) / FbNorm(chord), FbTurned(chord));

    state->on_curve[FB_VAR_NX - FB_VAR_FLUX][k] = normal.x;
    state->on_curve[FB_VAR_NY - FB_VAR_FLUX][k] = normal.y;
  }
}

/* At a pinned end of the free curve, u has both the free value and that of the side. */
static PetscErrorCode CheckCorners(const FbProblem *problem, const Samples *guess, const PetscReal free_value[])
{
  FbFault fault = {0};

  PetscFunctionBeginUser;
  for (int end = 0; end < 2; end++) {
    const FbFace *side = &problem->faces[0][end];
    const int     k    = end * LAST;
    PetscReal     value;

    if (side->kind != FB_FACE_VALUE || !side->pins || !problem->fields[FB_FREE_VALUE]) continue;
    PetscCall(FbProblemValues(problem, side->datum, 1, &guess->x[k], &guess->y[k], &value, &fault));
    PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
    PetscCheck(
        PetscAbsReal(value - free_value[k]) <= agreement * problem->value_scale, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
        "%s: it is %.9g at the pinned corner (%g, %g), where -fb_free_value is %.9g; make them agree, "
        "move the end of -fb_initial_curve, or choose -fb_sides periodic or neumann",
        FbDatumOptions[side->datum], (double)value, (double)guess->x[k], (double)guess->y[k], (double)free_value[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the two curves alone show no range of u: that of the other faces' data and of the source, or else 1. */
static PetscErrorCode FindOtherRange(const FbProblem *problem, const Samples *guess, const State *state,
                                     PetscReal *range)
{
  static const FbDatum data[] = {FB_SOURCE,      FB_FIXED_FLUX, FB_LEFT_FLUX,  FB_RIGHT_FLUX,
                                 FB_FIXED_VALUE, FB_LEFT_VALUE, FB_RIGHT_VALUE};
  PetscReal            values[SAMPLES];

  PetscFunctionBeginUser;
  for (int k = 0; k < 7; k++) {
    PetscCall(EvaluateOn(problem, data[k], FB_VALUE, guess, state, values));
    *range = PetscMax(*range, MeanSize(values) * PetscPowRealInt(problem->depth, k == 0 ? 2 : k < 4) /
                                  (k ? 1 : problem->coefficient_scale));
  }
  if (*range == 0) *range = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How much the balance changes as each of its variables changes by its own unit. */
static PetscErrorCode SurveyBalance(FbProblem *problem, const Samples *guess, State *state)
{
  const PetscReal depth = problem->depth, slope = problem->value_scale / depth;
  const PetscReal units[FB_PARTIAL_COUNT] = {
      [FB_DX] = depth, depth, problem->value_scale, [FB_DFLUX] = slope, slope, slope, 1, 1, 1 / depth};
  PetscReal values[SAMPLES];

  PetscFunctionBeginUser;
  for (int k = 0; k < SAMPLES; k++)
    for (int v = FB_VAR_FLUX; v <= FB_VAR_UY; v++) state->on_curve[v - FB_VAR_FLUX][k] = slope;
  for (int partial = 0; partial < FB_PARTIAL_COUNT; partial++) {
    if (units[partial] == 0) continue;
    PetscCall(EvaluateOn(problem, FB_BALANCE, (FbPartial)partial, guess, state, values));
    problem->balance_scale += units[partial] * MeanSize(values);
  }
  PetscCheck(problem->variables[FB_BALANCE], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_balance: it is a constant, so the free curve has one condition too few; use the position, u, flux, "
             "the normal or curvature in it");
  if (problem->balance_scale == 0) problem->balance_scale = 1;
  PetscCall(EvaluateOn(problem, FB_BALANCE, FB_VALUE, guess, state, values));
  if (isfinite(values[0] + values[LAST])) PetscCall(CheckPeriodic(problem, FB_BALANCE, values, problem->balance_scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSurveyData(FbProblem *problem)
{
  const PetscBool has_values = (PetscBool)(problem->fields[FB_FREE_VALUE] && FbProblemHasValue(problem, 1, 0));
  Samples         fixed, guess;
  State           state = {0};
  PetscReal       fixed_value[SAMPLES], flux[SAMPLES], other[SAMPLES];

  PetscFunctionBeginUser;
  PetscCall(SampleCurve(problem, FB_FIXED_CURVE, &fixed));
  PetscCall(SampleCurve(problem, FB_INITIAL_CURVE, &guess));
  FindNormals(problem, &guess, &state);
  PetscCall(EvaluateOn(problem, FB_FIXED_VALUE, FB_VALUE, &fixed, &state, fixed_value));
  PetscCall(EvaluateOn(problem, FB_FREE_VALUE, FB_VALUE, &guess, &state, state.u));
  PetscCall(EvaluateOn(problem, FB_FLUX, FB_VALUE, &guess, &state, flux));
  PetscCall(EvaluateOn(problem, FB_COEFFICIENT, FB_VALUE, &guess, &state, other));
  problem->coefficient_scale = MeanSize(other) > 0 ? MeanSize(other) : 1;
  problem->radius            = (MeanSize(fixed.y) + MeanSize(guess.y)) / 2;
  for (int k = 0; k < SAMPLES; k++)
    problem->value_scale +=
        PetscMax(has_values ? PetscAbsReal(state.u[k] - fixed_value[k]) : 0, problem->depth * PetscAbsReal(flux[k])) /
        SAMPLES;
  if (problem->value_scale == 0 && (problem->fields[FB_BALANCE] || FbProblemReads(problem, FB_FREE_VALUE, ~0u)))
    PetscCall(FindOtherRange(problem, &guess, &state, &problem->value_scale));
  PetscCheck(problem->value_scale > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_flux: g is zero all along the first guess, so nothing decides where the free curve lies");
  PetscCall(CheckPeriodic(problem, FB_FIXED_VALUE, fixed_value, problem->value_scale));
  PetscCall(CheckCorners(problem, &guess, state.u));
  PetscCall(CheckPeriodic(problem, FB_FREE_VALUE, state.u, problem->value_scale));
  PetscCall(CheckPeriodic(problem, FB_FLUX, flux, problem->value_scale / problem->depth));
  if (isfinite(other[0] + other[LAST]))
    PetscCall(CheckPeriodic(problem, FB_COEFFICIENT, other, problem->coefficient_scale));
  PetscCall(EvaluateOn(problem, FB_FIXED_FLUX, FB_VALUE, &fixed, &state, other));
  if (isfinite(other[0] + other[LAST]))
    PetscCall(CheckPeriodic(problem, FB_FIXED_FLUX, other, problem->value_scale / problem->depth));
  if (problem->fields[FB_BALANCE]) PetscCall(SurveyBalance(problem, &guess, &state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
