/* Whole solves with what no option reaches: a second map, repeated knots, unlike sides and nonlinear scalars. */
#include "problems.h"

#include "analysis/measure.h"
#include "analysis/probe.h"
#include "problem/create.h"
#include "scheme/start.h"
#include "solver/newton.h"

typedef struct {
  FbSides      sides;
  const char  *bed;
  FbScheme     scheme;
  const FbMap *map;
  PetscInt     multiplicity; /* of the middle knot along the curve */
  PetscBool    mixed;        /* the last side has no flux, whatever the first has */
} Case;

typedef struct {
  PetscReal surface, solution, probe, area;
  PetscReal krylov; /* iterations to a Newton step */
} Errors;

static PetscErrorCode Solve(FbSystem *system, FbNewton **newton)
{
  PetscFunctionBeginUser;
  PetscCall(FbNewtonCreate(system, NULL, newton));
  PetscCall(FbStartFromData(system, (*newton)->x));
  PetscCall(FbNewtonSolve(*newton, NULL, (FbEffort){0}));
  PetscCheck((*newton)->converged, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s", (*newton)->reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solution suits every kind of side. Both beds have the mean 0.1. */
static PetscErrorCode FindErrors(Case test, PetscInt elements, Errors *errors)
{
  const FbMethod  method = {.scheme          = test.scheme,
                            .jacobian        = FB_JACOBIAN_EXACT,
                            .degree          = 3,
                            .elements        = {elements, 0, elements},
                            .boundary_points = FB_POINTS_GREVILLE,
                            .map             = test.map};
  const PetscReal x = 0.63, y = 0.58;
  FbProblemSpec   spec  = {.domain = FB_DOMAIN_STRIP, .sides = {test.sides}, .length = "2"};
  FbCurve         curve = {0};
  FbProblem      *problem;
  FbAxis          axis[FB_MAX_AXES];
  FbSystem       *system;
  FbNewton       *newton;
  FbRun           run = {0};

  PetscFunctionBeginUser;
  spec.data[FB_FIXED_CURVE].formula    = test.bed;
  spec.data[FB_EXACT_CURVE].formula    = "1 + 0.1*cos(pi*x)";
  spec.data[FB_INITIAL_CURVE].formula  = "1.05 + 0.05*cos(pi*x)";
  spec.data[FB_EXACT_SOLUTION].formula = "exp(y) + 0.1*y*cos(pi*x)";
  if (test.mixed) spec.data[FB_RIGHT_FLUX].formula = "0";
  PetscCall(FbProblemCreate(&spec, &problem));
  for (int d = 0; d < FB_MAX_AXES; d++)
    PetscCall(KinkedAxis(method.degree, method.elements[d], d ? 1 : PetscMax(test.multiplicity, 1),
                         FbProblemIsPeriodic(problem, d), &axis[d]));
  PetscCall(FbSystemCreate(PETSC_COMM_WORLD, problem, &method, axis, 0, &system));
  PetscCall(Solve(system, &newton));
  PetscCall(FbMeasureRun(system, &run));
  PetscCall(FbMeasureErrors(&system->patch, &run));
  *errors = (Errors){run.surface_error, run.solution_error, 0, run.area - 1.8,
                     (PetscReal)newton->linear_iterations / (PetscReal)newton->iterations};
  PetscCall(FbCurveGather(&system->patch.surface, &curve));
  PetscCall(FbProbeSolution(&system->patch, &curve, 1, &x, &y, NULL, (PetscReal *[4]){&errors->probe}));
  errors->probe -= exp(y) + 0.1 * y * cos(PETSC_PI * x);
  PetscCall(FbCurveDestroy(&curve));
  PetscCall(FbNewtonDestroy(&newton));
  PetscCall(FbProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collocation shows its order only on finer meshes. */
static PetscErrorCode CheckFullOrder(Case test)
{
  const PetscInt elements = test.scheme == FB_SCHEME_COLLOCATION ? 64 : 24;
  Errors         coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(FindErrors(test, elements, &coarse));
  PetscCall(FindErrors(test, 2 * elements, &fine));
  CHECK_CLOSE(log2(coarse.surface / fine.surface), 4, 0.2);
  CHECK_CLOSE(log2(coarse.solution / fine.solution), 4, 0.2);
  CHECK(fine.surface < 1e-7 && fine.solution < 1e-7 && fabs(fine.probe) < 1e-7 && fabs(fine.area) < 1e-7);
  CHECK(fine.krylov < coarse.krylov + 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char smooth[] = "0.1 + 0.1*cos(pi*x)", kinked[] = "0.2*abs(x - 1)";

static PetscErrorCode ASecondMapHasFullOrder(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < 9; trial++)
    PetscCall(CheckFullOrder(
        (Case){.sides = (FbSides)(trial % 3), .bed = smooth, .scheme = (FbScheme)(trial / 3), .map = BentMap()}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SoHaveUnlikeSides(void)
{
  PetscFunctionBeginUser;
  for (int scheme = 0; scheme < 3; scheme++)
    PetscCall(CheckFullOrder(
        (Case){.sides = FB_SIDES_DIRICHLET, .bed = smooth, .scheme = (FbScheme)scheme, .mixed = PETSC_TRUE}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The map inherits the bed's kink, and so does u in the parameters. */
static PetscErrorCode AKinkNeedsARepeatedKnot(void)
{
  Case   test = {.sides = FB_SIDES_DIRICHLET, .bed = kinked, .scheme = FB_SCHEME_COUPLED};
  Errors coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(FindErrors(test, 24, &coarse));
  PetscCall(FindErrors(test, 48, &fine));
  CHECK(log2(coarse.solution / fine.solution) < 2);
  test.multiplicity = 3;
  PetscCall(CheckFullOrder(test));
  test.map = BentMap();
  PetscCall(CheckFullOrder(test));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProductOfParameters(const FbPatch *patch, const FbMotion *motion, void *context, PetscReal *share,
                                          PetscReal gradient[])
{
  (void)motion, (void)context, (void)gradient;
  if (!patch->space.place[FB_ALONG] && !patch->space.place[FB_LATERAL] && !patch->space.place[FB_ACROSS])
    *share += patch->problem->parameters[0] * patch->problem->parameters[1];
  return PETSC_SUCCESS;
}

/* A flat layer with the value a and the flux b over a bed at c has the height c + a / b. Its mean square is to be 4,
   with a = 1.5 b and a b = 6. */
static PetscErrorCode ScalarsMeetNonlinearEquations(void)
{
  FbProblemSpec spec = {.domain          = FB_DOMAIN_STRIP,
                        .sides           = {FB_SIDES_PERIODIC},
                        .length          = "1",
                        .parameter_count = 3,
                        .parameters      = {{"a", 2.5}, {"b", 1.8}, {"c", 0.3}}};

  PetscFunctionBeginUser;
  spec.data[FB_FREE_VALUE].formula    = "a";
  spec.data[FB_FLUX].formula          = "b";
  spec.data[FB_FIXED_CURVE].formula   = "c";
  spec.data[FB_INITIAL_CURVE].formula = "1.8 + 0.02*sin(2*pi*x)";
  for (int scheme = 0; scheme < 3; scheme++) {
    const FbMethod method = {
        .scheme = (FbScheme)scheme, .jacobian = FB_JACOBIAN_EXACT, .degree = 3, .elements = {9, 0, 6}};
    FbProblem *problem;
    FbSystem  *system;
    FbNewton  *newton;

    PetscCall(FbProblemCreate(&spec, &problem));
    PetscCall(FbSystemCreate(PETSC_COMM_WORLD, problem, &method, NULL, 3, &system));
    FbScalar *scalar = system->scalars.scalar;

    scalar[0].term          = MeanSquareHeight;
    scalar[0].target        = 4;
    scalar[1].on_scalars[0] = 1;
    scalar[1].on_scalars[1] = -1.5;
    scalar[2].term          = ProductOfParameters;
    scalar[2].target        = 6;
    PetscCall(Solve(system, &newton));
    CHECK_CLOSE(system->patch.problem->parameters[0], 3, 1e-11);
    CHECK_CLOSE(system->patch.problem->parameters[1], 2, 1e-11);
    CHECK_CLOSE(system->patch.problem->parameters[2], 0.5, 1e-11);
    PetscCall(FbNewtonDestroy(&newton));
    PetscCall(FbProblemDestroy(&problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(ASecondMapHasFullOrder, SoHaveUnlikeSides, AKinkNeedsARepeatedKnot, ScalarsMeetNonlinearEquations)
