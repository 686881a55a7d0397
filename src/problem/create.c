#include "problem/create.h"

#include "problem/guess.h"
#include "problem/joints.h"
#include "problem/outlines.h"
#include "problem/survey.h"

enum { NO_EXPR = -1 };

static FbVariable Abscissa(const FbProblem *problem)
{
  return problem->domain == FB_DOMAIN_STRIP ? FB_VAR_X : FB_VAR_THETA;
}

static PetscErrorCode Replace(FbFormulas formulas, FbVariable variable, const char pattern[], const FbExpr operands[],
                              FbExpr *expr)
{
  FbExpr replacement;

  PetscFunctionBeginUser;
  PetscCall(FbExprCompose(formulas, pattern, operands, &replacement));
  PetscCall(FbExprSubstitute(formulas, *expr, variable, replacement, expr));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(FbProblem *problem, FbDatum datum, const char text[], FbExpr *expr)
{
  unsigned allowed = FB_VAR_BIT(Abscissa(problem));

  PetscFunctionBeginUser;
  if (!FbDatumIsCurve(datum)) allowed |= FB_VAR_BIT(FB_VAR_X) | FB_VAR_BIT(FB_VAR_Y);
  if (!FbDatumIsCurve(datum) && problem->domain == FB_DOMAIN_ANNULUS) allowed |= FB_VAR_BIT(FB_VAR_R);
  if (datum == FB_SOURCE) allowed |= FB_VAR_BIT(FB_VAR_U);
  PetscCall(FbFormulasParse(problem->formulas, FbDatumOptions[datum], text, allowed, expr));
  /* Along a radius only r changes, so most of a polar formula is computed once. */
  if (problem->domain == FB_DOMAIN_ANNULUS) {
    PetscCall(Replace(problem->formulas, FB_VAR_X, "r*cos(theta)", NULL, expr));
    PetscCall(Replace(problem->formulas, FB_VAR_Y, "r*sin(theta)", NULL, expr));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The datum that makes u and the curve an exact solution. */
static PetscErrorCode Derive(FbProblem *problem, FbDatum datum, FbExpr u, FbExpr curve, FbExpr *expr)
{
  /* $0 and $1 are the derivatives of u by the abscissa and by the height, and $2 and $3 its second ones. $4 and $5 are
     the curve and its slope, and $6 is the side that it lies on. */
  static const char *const patterns[2][FB_FLUX + 1] = {
      [FB_DOMAIN_STRIP]   = {[FB_SOURCE] = "-($2 + $3)", [FB_FLUX] = "($1 - $5*$0)/sqrt(1 + $5^2)"},
      [FB_DOMAIN_ANNULUS] = {
          [FB_SOURCE] = "-($3 + ($1 + $2/r)/r)", [FB_FLUX] = "$6*($4*$1 - $5*$0/r)/sqrt($4^2 + $5^2)"}};
  const FbVariable coordinates[2] = {Abscissa(problem), problem->domain == FB_DOMAIN_STRIP ? FB_VAR_Y : FB_VAR_R};
  FbFormulas       formulas       = problem->formulas;
  FbExpr           parts[7]       = {[4] = curve};

  PetscFunctionBeginUser;
  *expr = u;
  if (datum == FB_FREE_VALUE) PetscCall(FbExprSubstitute(formulas, u, coordinates[1], curve, expr));
  if (datum != FB_SOURCE && datum != FB_FLUX) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < 4; k++)
    PetscCall(FbExprDerivative(formulas, k < 2 ? u : parts[k - 2], coordinates[k % 2], &parts[k]));
  PetscCall(FbExprDerivative(formulas, curve, coordinates[0], &parts[5]));
  PetscCall(FbExprConstant(formulas, problem->side, &parts[6]));
  PetscCall(FbExprCompose(formulas, patterns[problem->domain][datum], parts, expr));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns whether it uses any. */
static PetscBool NoteParameters(FbProblem *problem, FbExpr expr)
{
  PetscBool uses = PETSC_FALSE;

  for (int k = 0; k < FB_MAX_PARAMETERS && problem->parameters[k]; k++)
    if (FbExprUsesParameter(problem->formulas, expr, problem->parameters[k]))
      uses = problem->parameter_used[k] = PETSC_TRUE;
  return uses;
}

/* A curve that is no graph. */
static PetscErrorCode CreateOutline(FbProblem *problem, const FbDatumSpec *given, FbDatum datum)
{
  static const char *const options[2][2] = {{"-fb_fixed_curve_x", "-fb_fixed_curve_y"},
                                            {"-fb_initial_curve_x", "-fb_initial_curve_y"}};
  const char *const       *option        = options[datum - FB_FIXED_CURVE];
  FbOutline               *outline       = &problem->outlines[datum - FB_FIXED_CURVE];
  FbExpr                   expr;

  PetscFunctionBeginUser;
  PetscCheck(!given->x == !given->y, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: it needs %s", option[!given->x],
             option[!given->y]);
  for (int k = 0; k < 2 && given->x; k++) {
    PetscCall(FbFormulasParse(problem->formulas, option[k], k ? given->y : given->x, FB_VAR_BIT(FB_VAR_T), &expr));
    if (NoteParameters(problem, expr) && datum == FB_FIXED_CURVE) problem->reshapes = PETSC_TRUE;
    PetscCall(Replace(problem->formulas, FB_VAR_T, "x", NULL, &expr));
    PetscCall(FbFieldCreateFormula(option[k], problem->formulas, expr, k ? &problem->fields[datum] : &outline->x));
  }
  if (!given->x) outline->shape = given->shape;
  for (PetscInt k = 0; given->polygon && k < given->polygon->count; k++)
    PetscCall(FbPolygonAdd(&outline->polygon, given->polygon->t[k], given->polygon->points[k]));
  PetscCall(FbOutlineOrient(problem, datum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the field of a datum that is given, derived from the exact solution or left at its default. */
static PetscErrorCode CreateField(FbProblem *problem, const FbDatumSpec *given, FbDatum datum, FbExpr exprs[])
{
  static const char *const defaults[FB_DATUM_COUNT] = {[FB_SOURCE]        = "0",
                                                       [FB_FREE_VALUE]    = "1",
                                                       [FB_FIXED_VALUE]   = "0",
                                                       [FB_FIXED_CURVE]   = "0",
                                                       [FB_INITIAL_CURVE] = "1"};
  const PetscBool          curve                    = FbDatumIsCurve(datum);
  const char              *option                   = FbDatumOptions[datum];
  FbField                 *field                    = &problem->fields[datum];
  FbExpr                   expr;

  PetscFunctionBeginUser;
  if (given->x || given->y || given->shape || given->polygon) {
    PetscCall(CreateOutline(problem, given, datum));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (given->callback)
    PetscCall(FbFieldCreateCallback(option, given->callback, given->context,
                                    curve ? &problem->curve_scale : &problem->field_scale, field));
  else if (given->count)
    PetscCall(FbFieldCreateTable(option, given->count, given->abscissae, given->values,
                                 problem->sides == FB_SIDES_PERIODIC ? problem->span : 0, field));
  if (*field || (!given->formula && (datum == FB_EXACT_SOLUTION || datum == FB_EXACT_CURVE)))
    PetscFunctionReturn(PETSC_SUCCESS);

  if (given->formula) PetscCall(Parse(problem, datum, given->formula, &expr));
  else if (!curve && exprs[FB_EXACT_SOLUTION] != NO_EXPR && exprs[FB_EXACT_CURVE] != NO_EXPR) {
    option = FbDatumOptions[FB_EXACT_SOLUTION];
    PetscCall(FbInfo("%s is derived from the exact solution\n", FbDatumOptions[datum]));
    PetscCall(Derive(problem, datum, exprs[FB_EXACT_SOLUTION], exprs[FB_EXACT_CURVE], &expr));
  } else {
    PetscCheck(datum != FB_FLUX, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "-fb_flux is missing: give g, or both -fb_exact_solution and -fb_exact_curve to derive it from");
    PetscCheck(!curve || problem->domain == FB_DOMAIN_STRIP, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s is missing: an annulus needs that radius, as a formula in theta or from a file", option);
    PetscCall(FbInfo("%s is not given, and is taken as %s\n", option, defaults[datum]));
    PetscCall(Parse(problem, datum, defaults[datum], &expr));
  }
  exprs[datum] = expr;
  if (NoteParameters(problem, expr) && datum == FB_FIXED_CURVE) problem->reshapes = PETSC_TRUE;
  if (curve) PetscCall(Replace(problem->formulas, FB_VAR_THETA, "x", NULL, &expr));
  PetscCall(FbFieldCreateFormula(option, problem->formulas, expr, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Round a circle about the origin the guess is one too, so that the mesh keeps the symmetry. */
static PetscErrorCode CreateGuess(FbProblem *problem, FbExpr fixed_curve)
{
  FbPolygon *guess = &problem->outlines[1].polygon;
  FbExpr     radius;

  PetscFunctionBeginUser;
  PetscCall(FbGuessCreate(problem, guess));
  if (fixed_curve != NO_EXPR && !FbExprVariables(problem->formulas, fixed_curve)) {
    PetscCall(FbExprConstant(problem->formulas, PetscSqrtReal(FbPolygonArea(guess) / PETSC_PI), &radius));
    PetscCall(FbFieldCreateFormula(FbDatumOptions[FB_INITIAL_CURVE], problem->formulas, radius,
                                   &problem->fields[FB_INITIAL_CURVE]));
    PetscCall(FbPolygonDestroy(guess));
  }
  PetscCall(FbSurveyCurves(problem, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetFaces(FbProblem *problem)
{
  static const FbFace sides[] = {[FB_SIDES_DIRICHLET] = {FB_FACE_VALUE, FB_FIXED_VALUE},
                                 [FB_SIDES_PERIODIC]  = {.kind = FB_FACE_PERIODIC},
                                 [FB_SIDES_NEUMANN]   = {.kind = FB_FACE_NO_FLUX}};

  problem->faces[0][0] = problem->faces[0][1] = sides[problem->sides];
  problem->faces[1][0]                        = (FbFace){FB_FACE_VALUE, FB_FIXED_VALUE};
  problem->faces[1][1]                        = (FbFace){FB_FACE_FREE, FB_FREE_VALUE};
}

PetscErrorCode FbProblemCreate(const FbProblemSpec *spec, FbProblem **created)
{
  FbExpr          exprs[FB_DATUM_COUNT];
  FbProblem      *problem;
  PetscBool       vanishes;
  const PetscBool has_guess =
      (PetscBool)(spec->domain == FB_DOMAIN_STRIP || FbDatumIsGiven(&spec->data[FB_INITIAL_CURVE]));

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&problem));
  *created        = problem;
  problem->domain = spec->domain;
  problem->sides  = spec->domain == FB_DOMAIN_ANNULUS ? FB_SIDES_PERIODIC : spec->sides;
  SetFaces(problem);
  PetscCall(FbSpecSpan(spec, &problem->span));
  PetscCall(FbSpecCreateFormulas(spec, &problem->formulas, problem->parameters));
  PetscCall(FbExprConstant(problem->formulas, problem->span, &problem->span_expr));
  if (spec->domain == FB_DOMAIN_STRIP && spec->length)
    PetscCall(FbFormulasParse(problem->formulas, "-fb_length", spec->length, 0, &problem->span_expr));
  problem->stretches   = NoteParameters(problem, problem->span_expr);
  problem->curve_scale = (FbVec2){problem->span, 0};
  problem->side        = spec->domain == FB_DOMAIN_ANNULUS && spec->free_side == FB_FREE_INSIDE ? -1 : 1;
  for (int axis = 0; axis < 2; axis++) {
    problem->has_knots[axis] = (PetscBool)(spec->knots[axis] != NULL);
    if (!spec->knots[axis]) PetscCall(FbExprCompose(problem->formulas, "t", NULL, &problem->knots[axis]));
    else
      PetscCall(FbFormulasParse(problem->formulas, FbKnotOptions[axis], spec->knots[axis], FB_VAR_BIT(FB_VAR_T),
                                &problem->knots[axis]));
  }

  /* Backwards: the curves settle the direction of the normal, and with the exact solution they may give the rest. */
  for (int datum = 0; datum < FB_DATUM_COUNT; datum++) exprs[datum] = NO_EXPR;
  for (int datum = FB_DATUM_COUNT - 1; datum >= 0; datum--) {
    if (datum != FB_INITIAL_CURVE || has_guess)
      PetscCall(CreateField(problem, &spec->data[datum], (FbDatum)datum, exprs));
    if (datum != FB_FIXED_CURVE) continue;
    PetscCall(FbJointsFindInCurve(problem));
    PetscCall(FbSurveyCurves(problem, has_guess));
  }
  if (!has_guess) PetscCall(CreateGuess(problem, exprs[FB_FIXED_CURVE]));
  PetscCall(FbFieldVanishes(problem->fields[FB_SOURCE], FB_VALUE, &vanishes));
  problem->has_source = (PetscBool)!vanishes;
  PetscCall(FbFieldVanishes(problem->fields[FB_SOURCE], FB_DU, &vanishes));
  problem->has_reaction = (PetscBool)!vanishes;
  PetscCall(FbSurveyData(problem));
  PetscCall(FbJointsFindInData(problem));
  PetscCall(FbInfo("The free curve lies %s the fixed one. The units are %g for lengths across and %g for u\n",
                   problem->side > 0 ? "beyond" : "inside", (double)problem->depth, (double)problem->value_scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}
