/* Derivatives against differences and known values, and compiled programs against a naive evaluation. */
#include "check.h"
#include "formula/bounds.h"
#include "formula/operations.h"
#include "formula/execute.h"

#include <float.h>

enum { X = FB_VAR_BIT(FB_VAR_X), Y = FB_VAR_BIT(FB_VAR_Y), ORDERS = 5, POINTS = 7, TEXT = 4096 };

/* The derivatives by x of orders 0 to 4, with the parameter p. */
static PetscErrorCode Derivatives(const char text[], PetscReal p, const FbPoints *points, PetscReal d[ORDERS][POINTS])
{
  PetscReal *results[ORDERS], *parameter;
  FbFormulas set;
  FbExpr     exprs[ORDERS];
  FbProgram  program;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(X | Y, NULL, NULL, &set));
  PetscCall(FbFormulasAddParameter(set, "p", p, &parameter));
  PetscCall(FbFormulasParse(set, "-test", text, X | Y, &exprs[0]));
  for (int k = 1; k < ORDERS; k++) PetscCall(FbExprDerivative(set, exprs[k - 1], FB_VAR_X, &exprs[k]));
  for (int k = 0; k < ORDERS; k++) results[k] = d[k];
  PetscCall(FbProgramCreate(set, ORDERS, exprs, &program));
  PetscCall(FbProgramRun(program, points, results));
  PetscCall(FbProgramDestroy(&program));
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Write(char text[TEXT], FbOperation op, const char a[], const char b[])
{
  const FbOperationInfo *info = &FbOperations[op];

  if (info->arity == 1) (void)snprintf(text, TEXT, "%s(%.2000s)", info->name, a);
  else if (info->arity == 3) (void)snprintf(text, TEXT, "%s((%.1000s) > 0, %.1000s, %.1000s)", info->name, a, a, b);
  else if (op <= FB_OP_DIVIDE) (void)snprintf(text, TEXT, "(%.2000s)%s(%.2000s)", a, info->name, b);
  else (void)snprintf(text, TEXT, "%s(%.2000s, %.2000s)", info->name, a, b);
}

/* Each order against a sixth-order difference of the one before, if x lies in the formula's domain. */
static PetscErrorCode CompareWithDifferences(const char text[], PetscReal x, int *compared)
{
  const PetscReal h = 1e-3;
  PetscReal       xs[POINTS], d[ORDERS][POINTS];
  const FbPoints  points = {.count = POINTS, .values = {xs}};

  PetscFunctionBeginUser;
  for (int i = 0; i < POINTS; i++) xs[i] = x + (i - 3) * h;
  PetscCall(Derivatives(text, 0, &points, d));
  if (isnan(d[0][3])) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 1; k < ORDERS; k++) {
    const PetscReal *f = d[k - 1], slope = (45 * (f[4] - f[2]) - 9 * (f[5] - f[1]) + f[6] - f[0]) / (60 * h);

    PetscCheck(fabs(d[k][3] - slope) <= 1e-8 * (1 + fabs(slope)), PETSC_COMM_SELF, PETSC_ERR_PLIB,
               "derivative %d of %s at %g is %.15g, not %.15g", k, text, x, d[k][3], slope);
  }
  ++*compared;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EveryRule(void)
{
  const PetscReal xs[] = {-1.1, -0.6, 0.55, 1.05}; /* clear of poles and jumps, where differences fail */
  char            text[TEXT];

  PetscFunctionBeginUser;
  for (int op = 0; op < FB_OP_CONSTANT; op++) {
    int compared = 0;

    if (FbOperations[op].traits & FB_INTERNAL) continue;
    Write(text, (FbOperation)op, "x + x^3/9", "0.4 + sin(x)/3 + x/5");
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(xs); i++)
      PetscCall(CompareWithDifferences(text, xs[i], &compared));
    CHECK(compared);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Sech(double a)
{
  return 1 / cosh(a);
}

/* Vector forms may differ from the C library's by a few roundings, but not in what is infinite or has no value. */
static PetscErrorCode MatchesLibrary(const char name[], double (*unary)(double), double (*binary)(double, double))
{
  const PetscReal samples[] = {0, 1, -1, 0.5, -0.7, 2, -3, 2.5, 1e-300, 800, -800, 1e22, INFINITY, -INFINITY, NAN};
  enum { N = PETSC_STATIC_ARRAY_LENGTH(samples) };
  PetscReal  x[N * N], y[N * N], values[N * N];
  char       text[TEXT];
  FbFormulas set;
  FbExpr     expr;
  FbProgram  program;

  PetscFunctionBeginUser;
  for (int i = 0; i < N * N; i++) x[i] = samples[i % N], y[i] = samples[i / N];
  (void)snprintf(text, sizeof text, "%s(%s)", name, unary ? "x" : "x, y");
  PetscCall(FbFormulasCreate(X | Y, NULL, NULL, &set));
  PetscCall(FbFormulasParse(set, "-test", text, X | Y, &expr));
  PetscCall(FbProgramCreate(set, 1, &expr, &program));
  PetscCall(FbFormulasDestroy(&set)); /* the program outlives it */
  PetscCall(FbProgramRun(program, &(FbPoints){N * N, 0, {x, y}, NULL}, (PetscReal *[]){values}));
  PetscCall(FbProgramDestroy(&program));
  for (int i = 0; i < N * N; i++) {
    const double exact = unary ? unary(x[i]) : binary(x[i], y[i]);
    const double error = isfinite(exact) ? fabs(values[i] - exact) : INFINITY;

    PetscCheck(isnan(exact) ? isnan(values[i])
                            : values[i] == exact || (isfinite(error) && error <= 5 * DBL_EPSILON * fabs(exact)),
               PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s at (%g, %g) is %.17g, not %.17g", text, x[i], y[i], values[i],
               exact);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EveryFunction(void)
{
#define ONE(f)                                                                                                         \
  {                                                                                                                    \
#f, f, NULL                                                                                                        \
  }
#define TWO(f)                                                                                                         \
  {                                                                                                                    \
#f, NULL, f                                                                                                        \
  }
  const struct {
    const char *name;
    double (*unary)(double), (*binary)(double, double);
  } functions[] = {ONE(sqrt),     ONE(cbrt),
                   ONE(exp),      ONE(exp2),
                   ONE(expm1),    ONE(log),
                   ONE(log2),     ONE(log10),
                   ONE(log1p),    ONE(sin),
                   ONE(cos),      ONE(tan),
                   ONE(asin),     ONE(acos),
                   ONE(atan),     ONE(sinh),
                   ONE(cosh),     ONE(tanh),
                   ONE(asinh),    ONE(acosh),
                   ONE(atanh),    ONE(erf),
                   ONE(erfc),     ONE(floor),
                   ONE(ceil),     ONE(round),
                   ONE(trunc),    ONE(fabs),
                   TWO(pow),      TWO(hypot),
                   TWO(atan2),    TWO(fmod),
                   TWO(copysign), {"sech", Sech, NULL}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(functions); i++)
    PetscCall(MatchesLibrary(functions[i].name, functions[i].unary, functions[i].binary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where a careless rule or rewriting gives 0 times infinity, or loses a small number. */
static PetscErrorCode DelicatePoints(void)
{
  const struct {
    const char *text;
    PetscReal   x, p;
    int         known; /* how many orders */
    PetscReal   d[ORDERS];
  } cases[] = {
      {"x^2", 0, 0, 5, {0, 0, 2, 0, 0}},
      {"x^3", 0, 0, 5, {0, 0, 0, 6, 0}},
      {"x^3", -2, 0, 5, {-8, 12, -12, 6, 0}},
      {"x^p", 0, 2, 5, {0, 0, 2, 0, 0}},
      {"x^p", 0, 0, 5, {1, 0, 0, 0, 0}},
      {"x^p", -2, 3, 5, {-8, 12, -12, 6, 0}},
      {"x^4.5", 0, 0, 5, {0}},
      {"p^x", 2, 0, 5, {0}},
      {"sqrt(p*x)", 1, 0, 5, {0}},
      {"max(0, x)^2.5", -1, 0, 5, {0}},
      {"max(x, 0)^2.5", 0, 0, 5, {0}},
      {"max(0, x)^2.5", 4, 0, 5, {32, 20, 7.5, 0.9375, -0.1171875}},
      {"max(0, 1 - x^2)^p", 2, 1.5, 5, {0}},
      {"sqrt(x + abs(x))", -1, 0, 5, {0}},
      {"max(1, sqrt(x))", 0, 0, 5, {1}},
      {"abs(x)", 0, 0, 5, {0, 1}},
      {"abs(x)^3", 0, 0, 3, {0}},
      {"tanh(1000*x)", 1, 0, 5, {1}},
      {"max(0, log(x))", -1, 0, 2, {NAN, NAN}},
      {"max(log(x), x)", -1, 0, 2, {NAN, NAN}},
      {"min(0, log(x))", -1, 0, 2, {NAN, NAN}},
      {"min(x^0.3, x + 1)", -1, 0, 2, {NAN, NAN}},
      {"sqrt(x^4)", 0, 0, 2, {0, NAN}}, /* a zero here would make the second derivative 0 as well, and not 2 */
      {"sqrt(1 - x/p)", 0.1, 0.1, 1, {0}},
      {"sqrt(1 - x/p)", 5, 5, 1, {0}},
      {"sqrt(p*p - x*x)", 0.1, 0.1, 1, {0}},
      {"sqrt(0.3^5 - x^5)", 0.3, 0, 1, {0}},
      {"floor(x/49)", 49, 0, 5, {1}},
      {"1 - x + p", 1, 1e-30, 1, {1e-30}},
      {"p*(x - 3)", 3, 0.1, 1, {0}},
      {"((x/p)^8)^8", 0x1p-20, 0x1p-20, 1, {1}},
  };
  PetscReal xs[POINTS], d[ORDERS][POINTS];

  PetscFunctionBeginUser;
  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(cases); c++)
    for (unsigned uniform = 0; uniform <= X; uniform++) {
      for (int i = 0; i < POINTS; i++) xs[i] = cases[c].x;
      PetscCall(Derivatives(cases[c].text, cases[c].p, &(FbPoints){POINTS, uniform, {xs}, NULL}, d));
      for (int k = 0; k < cases[c].known; k++)
        for (int i = 0; i < POINTS; i++)
          PetscCheck(isnan(cases[c].d[k]) ? isnan(d[k][i]) : d[k][i] == cases[c].d[k], PETSC_COMM_SELF, PETSC_ERR_PLIB,
                     "derivative %d of %s at %g is %.17g, not %.17g", k, cases[c].text, cases[c].x, d[k][i],
                     cases[c].d[k]);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A value with a bound on its rounding error. The bound is infinite where the value means nothing. */
typedef struct {
  double value, error;
} Estimate;

static Estimate Apply(FbOperation op, Estimate a, Estimate b)
{
  const double value = FbOperationValue(op, a.value, b.value, 0);
  double       error = 0;

  for (int i = -1; i <= 1; i += 2)
    for (int j = -1; j <= 1; j += 2) {
      const double change = fabs(FbOperationValue(op, a.value + i * a.error, b.value + j * b.error, 0) - value);

      error = isfinite(change + a.error + b.error) ? fmax(error, change) : INFINITY;
    }
  error += 8 * DBL_EPSILON * fabs(value);
  return (Estimate){value, error <= 1e-8 * fabs(value) && (value == 0 ? op != FB_OP_POW : fabs(log10(fabs(value))) < 20)
                               ? error
                               : INFINITY};
}

/* The same seed gives the same formula. It is evaluated at (x, y, p), and written out unless `text` is NULL. */
static Estimate RandomFormula(uint64_t *seed, int depth, const double inputs[3], char text[TEXT])
{
  static const char *const leaves[] = {"x", "y", "p", "0", "1", "2", "3", "-1", "-2", "2.5", "0.3"};
  const double             values[] = {inputs[0], inputs[1], inputs[2], 0, 1, 2, 3, -1, -2, 2.5, 0.3};
  char                     left[TEXT], right[TEXT];
  Estimate                 a, b = {0, 0};
  FbOperation              op;

  if (!depth || Random(seed) < 0.1) {
    const int choices = Random(seed) < 0.6 ? 3 : (int)PETSC_STATIC_ARRAY_LENGTH(leaves);
    const int leaf    = (int)(choices * Random(seed));

    if (text) (void)snprintf(text, TEXT, "%s", leaves[leaf]);
    return (Estimate){values[leaf], 0};
  }
  op = Random(seed) < 0.8 ? FB_OP_POW : FB_OP_MAX; /* mostly arithmetic, which is what gets rewritten */
  op = (FbOperation)((op + 1) * Random(seed));
  a  = RandomFormula(seed, depth - 1, inputs, text ? left : NULL);
  if (FbOperations[op].arity > 1) b = RandomFormula(seed, op == FB_OP_POW ? 0 : depth - 1, inputs, text ? right : NULL);
  if (text) Write(text, op, left, right);
  return Apply(op, a, b);
}

enum { OUTPUTS = 3, MAX_COUNT = 1100, DEPTH = 5 };

/* Returns in `compared` how many more values had a finite bound. */
static PetscErrorCode CompareWithNaive(FbProgram program, const uint64_t seeds[OUTPUTS], const FbPoints *points,
                                       PetscReal p, int *compared)
{
  static PetscReal values[OUTPUTS][MAX_COUNT + 1];
  PetscReal *const results[OUTPUTS] = {values[0], values[1], values[2]};

  PetscFunctionBeginUser;
  for (int k = 0; k < OUTPUTS; k++) values[k][points->count] = -7;
  PetscCall(FbProgramRun(program, points, results));
  for (int k = 0; k < OUTPUTS; k++) {
    CHECK(values[k][points->count] == -7);
    for (PetscInt i = 0; i < points->count; i++) {
      const double   inputs[] = {points->values[0][points->uniform & X ? 0 : i],
                                 points->values[1][points->uniform & Y ? 0 : i], p};
      uint64_t       seed     = seeds[k];
      const Estimate naive    = RandomFormula(&seed, DEPTH, inputs, NULL);

      if (isinf(naive.error)) continue;
      PetscCheck(fabs(values[k][i] - naive.value) <= naive.error, PETSC_COMM_SELF, PETSC_ERR_PLIB,
                 "formula %llu is %.17g, not %.17g", (unsigned long long)seeds[k], values[k][i], naive.value);
      ++*compared;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RandomPrograms(void)
{
  static PetscReal x[MAX_COUNT], y[MAX_COUNT];
  uint64_t         seed     = 1;
  int              compared = 0;
  FbFormulas       set;
  PetscReal       *p;

  PetscFunctionBeginUser;
  for (int i = 0; i < MAX_COUNT; i++) x[i] = 3 * Random(&seed) - 1;
  for (int i = 0; i < MAX_COUNT; i++) y[i] = 3 * Random(&seed) - 1;
  PetscCall(FbFormulasCreate(X | Y, NULL, NULL, &set));
  PetscCall(FbFormulasAddParameter(set, "p", 0, &p));
  for (uint64_t trial = 0; trial < 500; trial++) {
    const uint64_t seeds[OUTPUTS] = {2 * trial, 2 * trial + 1, 2 * trial + trial % 3}; /* sometimes the same twice */
    FbExpr         exprs[OUTPUTS];
    FbProgram      program;

    for (int k = 0; k < OUTPUTS; k++) {
      char text[TEXT];

      RandomFormula(&(uint64_t){seeds[k]}, DEPTH, x, text);
      PetscCall(FbFormulasParse(set, "-test", text, X | Y, &exprs[k]));
    }
    PetscCall(FbProgramCreate(set, OUTPUTS, exprs, &program));
    for (unsigned run = 0; run < 6; run++) { /* the last two reuse schedules */
      const FbPoints points = {trial % 100 ? (PetscInt)(20 * Random(&seed)) : MAX_COUNT, run % 4, {x, y}, NULL};

      *p = 2 * Random(&seed);
      PetscCall(CompareWithNaive(program, seeds, &points, *p, &compared));
    }
    PetscCall(FbProgramDestroy(&program));
  }
  CHECK(compared > 50000);
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fourth-order difference by x of the naive values. */
static Estimate NaiveSlope(uint64_t seed, const double inputs[3], double h)
{
  const double weights[] = {1, -8, 0, 8, -1};
  Estimate     slope     = {0, 0};

  for (int i = 0; i < 5; i++) {
    const double   moved[] = {inputs[0] + (i - 2) * h, inputs[1], inputs[2]};
    const Estimate naive   = RandomFormula(&(uint64_t){seed}, DEPTH, moved, NULL);

    slope.value += weights[i] * naive.value / (12 * h);
    slope.error += naive.error / h;
  }
  return slope;
}

/* The difference between two step sizes bounds the error of the finer one. It is large near a kink or a pole. */
static PetscErrorCode RandomDerivatives(void)
{
  uint64_t seed    = 2;
  int      nonzero = 0;

  PetscFunctionBeginUser;
  for (uint64_t formula = 0; formula < 3000; formula++) {
    const PetscReal p = 2 * Random(&seed);
    PetscReal       x[POINTS], y[POINTS], d[ORDERS][POINTS];
    char            text[TEXT];

    for (int i = 0; i < POINTS; i++) x[i] = 3 * Random(&seed) - 1, y[i] = 3 * Random(&seed) - 1;
    RandomFormula(&(uint64_t){formula}, DEPTH, x, text);
    PetscCall(Derivatives(text, p, &(FbPoints){POINTS, 0, {x, y}, NULL}, d));
    for (int i = 0; i < POINTS; i++) {
      const double   inputs[] = {x[i], y[i], p};
      const Estimate coarse = NaiveSlope(formula, inputs, 0x1p-12), fine = NaiveSlope(formula, inputs, 0x1p-14);
      const double   tolerance = 1e-7 * (1 + fabs(fine.value));

      if (!(fabs(coarse.value - fine.value) + coarse.error + fine.error <= tolerance / 4)) continue;
      PetscCheck(fabs(d[1][i] - fine.value) <= tolerance, PETSC_COMM_SELF, PETSC_ERR_PLIB,
                 "the slope of %s at (%g, %g) with p = %g is %.15g, not %.15g", text, x[i], y[i], p, d[1][i],
                 fine.value);
      nonzero += d[1][i] != 0;
    }
  }
  CHECK(nonzero > 5000);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoMemory(size_t size, PetscBool clear, int line, const char function[], const char file[],
                               void **result)
{
  (void)size, (void)clear, (void)line, (void)function, (void)file, (void)result;
  return PETSC_ERR_MEM;
}

static PetscErrorCode OnlyTheFirstRunAllocates(void)
{
  PetscErrorCode (*const allocate)(size_t, PetscBool, int, const char[], const char[], void **) = PetscTrMalloc;
  static PetscReal y[MAX_COUNT], values[MAX_COUNT];
  const PetscReal  x = 0;
  FbFormulas       set;
  FbExpr           expr;
  FbProgram        program;
  PetscErrorCode   code;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(X | Y, NULL, NULL, &set));
  PetscCall(FbFormulasParse(set, "-test", "(cos(x) + y)*(2 - y)", X | Y, &expr));
  PetscCall(FbProgramCreate(set, 1, &expr, &program));
  PetscCall(FbProgramRun(program, &(FbPoints){1, X, {&x, y}, NULL}, (PetscReal *[]){values}));
  PetscTrMalloc = NoMemory;
  code          = FbProgramRun(program, &(FbPoints){MAX_COUNT, X, {&x, y}, NULL}, (PetscReal *[]){values});
  PetscTrMalloc = allocate;
  CHECK(!code && values[MAX_COUNT - 1] == 2);
  PetscCall(FbProgramDestroy(&program));
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On random boxes the bounds hold every value, and those of one monotone operation are attained at corners. */
static PetscErrorCode CheckBounds(const char text[], PetscBool is_monotone, uint64_t *seed)
{
  enum { SIDE = 9, BOXES = 60 };
  PetscReal  x[SIDE * SIDE], y[SIDE * SIDE], values[SIDE * SIDE];
  FbInterval box[FB_VAR_COUNT] = {{0}}, parts[64];
  FbFormulas set;
  FbExpr     expr;
  FbProgram  program;
  FbBounds   bounds;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(X | Y, NULL, NULL, &set));
  PetscCall(FbFormulasParse(set, "-test", text, X | Y, &expr));
  if (!is_monotone && Random(seed) < 0.3) PetscCall(FbExprDerivative(set, expr, FB_VAR_X, &expr));
  PetscCall(FbProgramCreate(set, 1, &expr, &program));
  PetscCall(FbBoundsCreate(set, expr, NULL, &bounds));
  for (int b = 0; b < BOXES; b++) {
    FbInterval seen = {INFINITY, -INFINITY};

    for (int v = FB_VAR_X; v <= FB_VAR_Y; v++) {
      box[v].low  = 8 * Random(seed) - 4;
      box[v].high = box[v].low + 6 * pow(Random(seed), 3);
    }
    for (int k = 0; k < SIDE * SIDE; k++) {
      const int row = k / SIDE, column = k % SIDE;

      x[k] = box[FB_VAR_X].low + (box[FB_VAR_X].high - box[FB_VAR_X].low) * row / (SIDE - 1);
      y[k] = box[FB_VAR_Y].low + (box[FB_VAR_Y].high - box[FB_VAR_Y].low) * column / (SIDE - 1);
    }
    PetscCall(FbProgramRun(program, &(FbPoints){.count = SIDE * SIDE, .values = {x, y}}, (PetscReal *[]){values}));
    for (int k = 0; k < SIDE * SIDE; k++)
      if (isfinite(values[k])) seen = (FbInterval){fmin(seen.low, values[k]), fmax(seen.high, values[k])};
    const FbInterval whole = FbBoundsEvaluate(bounds, box, parts);
    const PetscReal  slack = 1e-10 * (1 + fabs(seen.low) + fabs(seen.high));

    if (seen.low > seen.high) continue;
    PetscCheck(whole.low <= seen.low + slack && whole.high >= seen.high - slack &&
                   (!is_monotone || whole.high - whole.low <= seen.high - seen.low + slack),
               PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s takes the values %g to %g, and has the bounds %g and %g", text,
               seen.low, seen.high, whole.low, whole.high);
  }
  PetscCall(FbBoundsDestroy(&bounds));
  PetscCall(FbProgramDestroy(&program));
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestBounds(void)
{
  static const char *const operands[][2] = {{"x", "y"}, {"x*y", "3"}, {"sin(3*x) - y", "-2"}, {"x - 1", "1.5"}};
  static const char *const monotone[]    = {"exp(x)", "x*y", "x - y", "x^3", "tanh(x)", "erfc(x)", "max(x, y)"};
  uint64_t                 seed          = 11;
  char                     text[TEXT];

  PetscFunctionBeginUser;
  for (int op = 0; op < FB_OP_CONSTANT; op++)
    for (int k = 0; k < 4 && !(FbOperations[op].traits & FB_INTERNAL); k++) {
      Write(text, (FbOperation)op, operands[k][0], operands[k][1]);
      PetscCall(CheckBounds(text, PETSC_FALSE, &seed));
    }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(monotone); k++)
    PetscCall(CheckBounds(monotone[k], PETSC_TRUE, &seed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Degrees(void)
{
  static const struct {
    const char *text;
    int         degree;
  } cases[] = {{"sin(x)", 0},
               {"-y/(1 + x)", 1},
               {"y*(1 - y)*exp(x) - y", 2},
               {"(x + y^2)^3", 6},
               {"x/y", FB_NO_DEGREE},
               {"y^2/y", FB_NO_DEGREE},
               {"y^-2", FB_NO_DEGREE},
               {"y^2.5", FB_NO_DEGREE},
               {"y^x", FB_NO_DEGREE},
               {"2^y", FB_NO_DEGREE},
               {"y^1e300*y", FB_NO_DEGREE},
               {"y + abs(y)", FB_NO_DEGREE},
               {"max(x, y)", FB_NO_DEGREE},
               {"x*sin(y)", FB_NO_DEGREE}};
  FbFormulas set;
  FbExpr     expr;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(X | Y, NULL, NULL, &set));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    PetscCall(FbFormulasParse(set, "-test", cases[k].text, X | Y, &expr));
    CHECK(FbExprDegree(set, expr, FB_VAR_Y) == cases[k].degree);
  }
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Degrees, TestBounds, EveryRule, EveryFunction, DelicatePoints, RandomPrograms, RandomDerivatives,
          OnlyTheFirstRunAllocates)
