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

/* At a pinned end of the free curve, u has both the free value and that of the side. */
static PetscErrorCode CheckCorners(const FbProblem *problem, const Samples *guess, const PetscReal free_value[])
{
  FbFault fault = {0};

  PetscFunctionBeginUser;
  for (int end = 0; end < 2; end++) {
    const int k = end * LAST;
    PetscReal side_value;

    if (!FbProblemHasValue(problem, 0, end)) continue;
    PetscCall(
        FbProblemValues(problem, problem->faces[0][end].value, 1, &guess->x[k], &guess->y[k], &side_value, &fault));
    PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
    PetscCheck(
        PetscAbsReal(side_value - free_value[k]) <= agreement * problem->value_scale, PETSC_COMM_SELF,
        PETSC_ERR_USER_INPUT,
        "-fb_fixed_value: it is %.9g at the pinned corner (%g, %g), where -fb_free_value is %.9g; make them agree, "
        "move the end of -fb_initial_curve, or choose -fb_sides periodic or neumann",
        (double)side_value, (double)guess->x[k], (double)guess->y[k], (double)free_value[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSurveyData(FbProblem *problem)
{
  Samples   fixed, guess;
  PetscReal fixed_value[SAMPLES], free_value[SAMPLES], flux[SAMPLES];

  PetscFunctionBeginUser;
  PetscCall(SampleCurve(problem, FB_FIXED_CURVE, &fixed));
  PetscCall(SampleCurve(problem, FB_INITIAL_CURVE, &guess));
  PetscCall(Evaluate(problem, FB_FIXED_VALUE, fixed.x, fixed.y, fixed_value));
  PetscCall(Evaluate(problem, FB_FREE_VALUE, guess.x, guess.y, free_value));
  PetscCall(Evaluate(problem, FB_FLUX, guess.x, guess.y, flux));
  for (int k = 0; k < SAMPLES; k++)
    problem->value_scale +=
        PetscMax(PetscAbsReal(free_value[k] - fixed_value[k]), problem->depth * PetscAbsReal(flux[k])) / SAMPLES;
  PetscCheck(problem->value_scale > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_flux: g is zero all along the first guess, so nothing decides where the free curve lies");
  PetscCall(CheckPeriodic(problem, FB_FIXED_VALUE, fixed_value, problem->value_scale));
  PetscCall(CheckCorners(problem, &guess, free_value));
  PetscCall(CheckPeriodic(problem, FB_FREE_VALUE, free_value, problem->value_scale));
  PetscCall(CheckPeriodic(problem, FB_FLUX, flux, problem->value_scale / problem->depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}
