#include "problem/create.h"

#include "problem/conditions.h"
#include "problem/constraints.h"
#include "problem/curves.h"
#include "problem/data.h"
#include "problem/guess.h"
#include "problem/singular_points.h"
#include "problem/survey.h"
#include "problem/tangency.h"

/* The polygon fits one section alone. A rod whose radius varies along it gets a guess in proportion to that radius. */
static PetscErrorCode FollowRod(FbProblem *problem, FbExpr fixed_curve, const FbPolygon *guess, FbExpr *radius)
{
  FbPolygon rod;
  FbExpr    factors[2];

  PetscFunctionBeginUser;
  PetscCall(FbProblemSample(problem, FB_FIXED_CURVE, &rod));
  PetscCall(FbExprConstant(problem->formulas, PetscSqrtReal(FbPolygonArea(guess) / FbPolygonArea(&rod)), &factors[0]));
  PetscCall(FbPolygonDestroy(&rod));
  PetscCall(FbExprCompose(problem->formulas, "x", NULL, &factors[1]));
  PetscCall(FbExprSubstitute(problem->formulas, fixed_curve, FB_VAR_THETA, factors[1], &factors[1]));
  PetscCall(FbExprCompose(problem->formulas, "$0*$1", factors, radius));
  problem->variables[FB_INITIAL_CURVE] = problem->variables[FB_FIXED_CURVE];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* r = B ± gap √(1 + (B'/B)²), which is parallel to the fixed curve B to the first order in the gap. */
static PetscErrorCode OffsetGraph(FbProblem *problem, FbExpr fixed_curve, PetscReal gap, FbExpr *radius)
{
  FbExpr parts[3] = {fixed_curve}, abscissa;

  PetscFunctionBeginUser;
  PetscCall(FbExprDerivative(problem->formulas, fixed_curve, FB_VAR_THETA, &parts[1]));
  PetscCall(FbExprConstant(problem->formulas, problem->side * gap, &parts[2]));
  PetscCall(FbExprCompose(problem->formulas, "$0 + $2*hypot(1, $1/$0)", parts, radius));
  PetscCall(FbExprCompose(problem->formulas, "x", NULL, &abscissa));
  PetscCall(FbExprSubstitute(problem->formulas, *radius, FB_VAR_THETA, abscissa, radius));
  problem->variables[FB_INITIAL_CURVE] = problem->variables[FB_FIXED_CURVE];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Round a circle about the origin the guess is one too, so that the mesh keeps the symmetry. */
static PetscErrorCode CreateRingGuess(FbProblem *problem, FbExpr fixed_curve)
{
  static const PetscReal thin   = 3e-3; /* of the curve's size: the bulge of the polygon's edges is a third of this */
  const PetscReal        side   = problem->side;
  FbPolygon             *guess  = &problem->outlines[1].polygon;
  FbExpr                 radius = FB_NO_EXPR;
  PetscReal              gap;

  PetscFunctionBeginUser;
  PetscCall(FbGuessCreate(problem, guess, &gap));
  if (fixed_curve != FB_NO_EXPR && gap > 0 && gap < thin * problem->depth)
    PetscCall(OffsetGraph(problem, fixed_curve, gap, &radius));
  else if (fixed_curve != FB_NO_EXPR && !FbExprVariables(problem->formulas, fixed_curve))
    PetscCall(FbExprConstant(problem->formulas, PetscSqrtReal(2 * FbPolygonArea(guess) / problem->span), &radius));
  else if (fixed_curve != FB_NO_EXPR && FbProblemReads(problem, FB_FIXED_CURVE, FB_VAR_BIT(FB_VAR_Z)))
    PetscCall(FollowRod(problem, fixed_curve, guess, &radius));
  if (radius != FB_NO_EXPR) {
    PetscCall(FbFieldCreateFormula(FbDatumOptions[FB_INITIAL_CURVE], problem->formulas, radius,
                                   &problem->fields[FB_INITIAL_CURVE]));
    FbFieldSetStack(problem->fields[FB_INITIAL_CURVE], &problem->stack);
    PetscCall(FbPolygonDestroy(guess));
  }
  PetscCall(FbSurveyCurves(problem, PETSC_TRUE));
  PetscCheck(problem->side == side, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_free_side: no first guess was found on that side of the fixed curve; give -fb_initial_curve");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A bed that is no formula is raised as a table. */
static PetscErrorCode RaiseBed(FbProblem *problem, FbExpr bed, PetscReal thickness, FbField *guess)
{
  enum { INTERVALS = 1024 }; /* the spline's error is then far below that of the first mesh */
  const char *option = FbDatumOptions[FB_INITIAL_CURVE];
  PetscReal   x[INTERVALS + 1], y[INTERVALS + 1];
  FbExpr      parts[2] = {FB_NO_EXPR, bed}, raised;

  PetscFunctionBeginUser;
  if (bed != FB_NO_EXPR) {
    PetscCall(FbExprConstant(problem->formulas, thickness, &parts[0]));
    PetscCall(FbExprCompose(problem->formulas, "$0 + $1", parts, &raised));
    PetscCall(FbFieldCreateFormula(option, problem->formulas, raised, guess));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscBool periodic = FbProblemIsPeriodic(problem, FB_ALONG);

  for (int k = 0; k <= INTERVALS; k++) x[k] = problem->span * k / INTERVALS;
  PetscCall(FbProblemValues(problem, FB_FIXED_CURVE, INTERVALS + 1, x, NULL, y, &(FbFault){0}));
  for (int k = 0; k <= INTERVALS; k++) y[k] += thickness;
  PetscCall(FbFieldCreateTable(option, INTERVALS + !periodic, x, y, periodic ? problem->span : 0, guess));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The default first guess of a strip is y = 1, unless the data ask for a far thinner or thicker layer, or the bed lies
   higher. A pinned end makes the first guess part of the problem. */
static PetscErrorCode FitStripGuess(FbProblem *problem, FbExpr bed)
{
  const PetscBool is_graph  = FbProblemIsGraph(problem, FB_FIXED_CURVE);
  PetscReal       thickness = 0, top = 0;

  PetscFunctionBeginUser;
  if (!FbProblemPins(problem) && !problem->fields[FB_BALANCE] && FbProblemHasValue(problem, FB_ACROSS, 0) &&
      (!is_graph || bed != FB_NO_EXPR || !problem->stack.is_3d))
    PetscCall(FbGuessThickness(problem, &thickness, &top));
  if (thickness > 0) {
    PetscCall(FbInfo("The first guess lies %g above the bed instead, where the flux would fit\n", (double)thickness));
    PetscCall(FbFieldDestroy(&problem->fields[FB_INITIAL_CURVE]));
    if (!is_graph) PetscCall(FbExprConstant(problem->formulas, top, &bed));
    PetscCall(RaiseBed(problem, bed, thickness, &problem->fields[FB_INITIAL_CURVE]));
    FbFieldSetStack(problem->fields[FB_INITIAL_CURVE], &problem->stack);
    if (is_graph) problem->variables[FB_INITIAL_CURVE] = problem->variables[FB_FIXED_CURVE];
  }
  PetscCall(FbSurveyCurves(problem, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The curves settle the direction of the normal, and with the exact solution and the coefficient they may give the
   rest. */
static PetscErrorCode CreateData(const FbProblemSpec *spec, FbProblem *problem)
{
  const PetscBool has_guess = FbDatumIsGiven(&spec->data[FB_INITIAL_CURVE]),
                  strip     = (PetscBool)(spec->domain == FB_DOMAIN_STRIP);
  FbExpr    exprs[FB_DATUM_COUNT];
  PetscBool wanted[FB_DATUM_COUNT];

  PetscFunctionBeginUser;
  for (int datum = 0; datum < FB_DATUM_COUNT; datum++) exprs[datum] = FB_NO_EXPR;
  if (has_guess || strip) PetscCall(FbDatumCreate(problem, &spec->data[FB_INITIAL_CURVE], FB_INITIAL_CURVE, exprs));
  PetscCall(FbDatumCreate(problem, &spec->data[FB_FIXED_CURVE], FB_FIXED_CURVE, exprs));
  PetscCall(FbSingularPointsFindInCurve(problem));
  if (has_guess || !strip) PetscCall(FbSurveyCurves(problem, has_guess));
  PetscCall(FbConditionsChoose(spec, problem, wanted));
  for (int datum = FB_DATUM_COUNT - 1; datum >= 0; datum--)
    if (wanted[datum] && datum != FB_FIXED_CURVE && datum != FB_INITIAL_CURVE)
      PetscCall(FbDatumCreate(problem, &spec->data[datum], (FbDatum)datum, exprs));
  if (!has_guess) PetscCall((strip ? FitStripGuess : CreateRingGuess)(problem, exprs[FB_FIXED_CURVE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateStack(const FbProblemSpec *spec, FbProblem *problem)
{
  FbStack *stack = &problem->stack;

  PetscFunctionBeginUser;
  stack->is_3d    = (PetscBool)(spec->width != NULL);
  stack->is_layer = (PetscBool)(spec->width && spec->domain == FB_DOMAIN_STRIP);
  PetscCall(FbSpecWidth(spec, &stack->width));
  stack->section = stack->width / 2;
  PetscCheck(spec->width || !spec->knots[FB_LATERAL], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_knots_lateral: it needs -fb_width");
  if (!spec->width) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!spec->axisymmetric, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_width: it contradicts -fb_axisymmetric, which has three dimensions already; remove one of them");
  PetscCall(FbFormulasParse(problem->formulas, "-fb_width", spec->width, 0, &problem->width_expr));
  (void)FbProblemNoteParameters(problem, problem->width_expr);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProblemCreate(const FbProblemSpec *spec, FbProblem **created)
{
  FbProblem *problem;
  PetscBool  vanishes;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&problem));
  *created        = problem;
  problem->domain = spec->domain;
  for (int axis = 0; axis < 2; axis++) problem->sides[axis] = FbSpecSides(spec, axis);
  problem->axisymmetric    = spec->axisymmetric;
  problem->parameter_count = spec->parameter_count;
  PetscCall(PetscArraycpy(problem->first_values, spec->parameters, spec->parameter_count));
  PetscCall(FbConditionsChooseSides(spec, problem));
  PetscCall(FbSpecSpan(spec, &problem->span));
  PetscCall(FbSpecCreateFormulas(spec, &problem->formulas, problem->symbols));
  for (PetscInt k = 0; k < spec->parameter_count; k++) problem->parameters[k] = spec->parameters[k].value;
  PetscCall(FbExprConstant(problem->formulas, problem->span, &problem->span_expr));
  if (spec->domain == FB_DOMAIN_STRIP && spec->length)
    PetscCall(FbFormulasParse(problem->formulas, "-fb_length", spec->length, 0, &problem->span_expr));
  problem->stretches = FbProblemNoteParameters(problem, problem->span_expr);
  PetscCall(CreateStack(spec, problem));
  problem->curve_scale = (FbVec2){problem->span, 0};
  problem->side        = spec->domain == FB_DOMAIN_ANNULUS && spec->free_side == FB_FREE_INSIDE ? -1 : 1;
  for (int axis = 0; axis < FB_MAX_AXES; axis++) {
    problem->has_knots[axis] = (PetscBool)(spec->knots[axis] != NULL);
    if (!spec->knots[axis]) PetscCall(FbExprCompose(problem->formulas, "t", NULL, &problem->knots[axis]));
    else
      PetscCall(FbFormulasParse(problem->formulas, FbKnotOptions[axis], spec->knots[axis], FB_VAR_BIT(FB_VAR_T),
                                &problem->knots[axis]));
  }

  PetscCall(CreateData(spec, problem));
  PetscCall(FbTangencyFind(problem));
  PetscCall(FbConditionsComplete(spec, problem));
  PetscCall(FbConstraintsCreate(spec, problem));
  PetscCall(FbFieldVanishes(problem->fields[FB_SOURCE], FB_VALUE, &vanishes));
  problem->has_source = (PetscBool)!vanishes;
  PetscCall(FbFieldVanishes(problem->fields[FB_SOURCE], FB_DU, &vanishes));
  problem->has_reaction = (PetscBool)!vanishes;
  PetscCall(FbSurveyData(problem));
  PetscCall(FbSingularPointsFindInData(problem));
  PetscCall(FbInfo("The free curve lies %s the fixed one. The units are %g for lengths across and %g for u\n",
                   problem->side > 0 ? "beyond" : "inside", (double)problem->depth, (double)problem->value_scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}
