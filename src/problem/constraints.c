#include "problem/constraints.h"

const char *const FbIntegralNames[FB_INTEGRALS] = {
    "discharge_left", "discharge_right", "discharge_front", "discharge_back", "discharge_fixed", "discharge_free",
    "area",           "volume",          "wave_crest",      "wave_trough"};

PetscBool FbProblemHasIntegral(const FbProblem *problem, int integral)
{
  if (integral >= FB_STATION) return (PetscBool)(integral - FB_STATION < problem->station_count);
  if (integral == FB_VOLUME) return (PetscBool)(problem->axisymmetric || problem->stack.is_3d);
  if (integral == FB_AREA) return (PetscBool)!problem->stack.is_3d;
  if (integral <= FB_DISCHARGE_RIGHT && problem->domain == FB_DOMAIN_ANNULUS) return PETSC_FALSE;
  return (PetscBool)!FbProblemIsPeriodic(problem, integral / 2);
}

/* A definition of the user's with such a name stands. */
static PetscErrorCode AddIntegrals(const FbProblemSpec *spec, FbConstraints *constraints)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < (spec->cells ? FB_INTEGRALS : FB_STATION); k++) {
    const char *definition = NULL;

    if (spec->lookup && !spec->cells) PetscCall(spec->lookup(FbIntegralNames[k], &definition, spec->lookup_context));
    if (!definition)
      PetscCall(FbFormulasAddParameter(constraints->formulas, FbIntegralNames[k], 0, &constraints->integrals[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(const char text[], FbConstraints *constraints)
{
  char         **parts;
  int            count;
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  PetscCall(PetscStrToArray(text, ';', &count, &parts));
  for (int k = 0; k < count && !error && constraints->count < FB_MAX_PARAMETERS; k++)
    if (parts[k][strspn(parts[k], " \t")])
      error = FbFormulasParse(constraints->formulas, "-fb_constraint", parts[k], 0,
                              &constraints->exprs[constraints->count++]);
  PetscCall(PetscStrToArrayDestroy(count, parts));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AnyUses(const FbConstraints *constraints, const PetscReal *parameter)
{
  for (PetscInt k = 0; k < constraints->count && parameter; k++)
    if (FbExprUsesParameter(constraints->formulas, constraints->exprs[k], parameter)) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode CheckUse(FbProblem *problem)
{
  FbConstraints *constraints = &problem->constraints;
  const PetscInt first       = FbProblemGivenParameters(problem);

  PetscFunctionBeginUser;
  for (int k = 0; k < FB_INTEGRALS; k++) {
    if (!AnyUses(constraints, constraints->integrals[k])) constraints->integrals[k] = NULL;
    PetscCheck(!constraints->integrals[k] || FbProblemHasIntegral(problem, k), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "-fb_constraint: %s needs %s", FbIntegralNames[k],
               k == FB_VOLUME ? "-fb_axisymmetric or -fb_width; in the plane, use area"
               : k == FB_AREA ? "a plane domain; use volume"
                              : "such a side, which is not periodic");
  }
  for (PetscInt k = 0; k < problem->parameter_count; k++) {
    if (AnyUses(constraints, constraints->parameters[k])) problem->parameter_used[k] = PETSC_TRUE;
    PetscCheck(k < first || problem->parameter_used[k], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "-fb_unknown: %s appears in no datum and in no -fb_constraint, so nothing determines it",
               problem->first_values[k].name);
  }
  for (PetscInt k = 0; k < constraints->count; k++) {
    PetscBool binds = PETSC_FALSE;

    for (PetscInt l = first; l < problem->parameter_count + FB_INTEGRALS; l++) {
      const PetscReal *value = l < problem->parameter_count ? constraints->parameters[l]
                                                            : constraints->integrals[l - problem->parameter_count];

      if (value && FbExprUsesParameter(constraints->formulas, constraints->exprs[k], value)) binds = PETSC_TRUE;
    }
    PetscCheck(binds, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "-fb_constraint: formula %" PetscInt_FMT
               " is a constant; it must use area, volume, a discharge or a name of -fb_unknown",
               k + 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbConstraintsCreate(const FbProblemSpec *spec, FbProblem *problem)
{
  FbConstraints *constraints = &problem->constraints;

  PetscFunctionBeginUser;
  problem->cells         = PetscMax(spec->cells, 1);
  problem->station_count = spec->cells ? 2 : 0;
  problem->stations[1]   = 1 / (PetscReal)problem->cells;
  if (spec->constraints) {
    PetscCall(FbSpecCreateFormulas(spec, &constraints->formulas, constraints->parameters));
    PetscCall(AddIntegrals(spec, constraints));
    PetscCall(Parse(spec->constraints, constraints));
  }
  PetscCheck(constraints->count == spec->unknown_count, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_unknown has %" PetscInt_FMT " names and -fb_constraint has %" PetscInt_FMT
             " formulas, which are too %s conditions; give one for each, with semicolons between them",
             spec->unknown_count, constraints->count, constraints->count < spec->unknown_count ? "few" : "many");
  PetscCall(CheckUse(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbConstraintValue(const FbProblem *problem, PetscInt k, const PetscReal integrals[FB_INTEGRALS],
                                 PetscReal *value)
{
  const FbConstraints *constraints = &problem->constraints;

  PetscFunctionBeginUser;
  for (PetscInt l = 0; l < problem->parameter_count; l++) *constraints->parameters[l] = problem->parameters[l];
  for (int l = 0; l < FB_INTEGRALS; l++)
    if (constraints->integrals[l]) *constraints->integrals[l] = integrals[l];
  PetscCall(FbExprValue(constraints->formulas, constraints->exprs[k], NULL, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
