/* The syntax of formulas, definitions, parameters, messages and limits. */
#include "check.h"
#include "formula/formula.h"

#include <stdlib.h>
#include <string.h>

enum { XY = FB_VAR_BIT(FB_VAR_X) | FB_VAR_BIT(FB_VAR_Y) };

/* Names and their formulas, in turn, up to a NULL. */
#define DEFINE(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
  const char *const *pairs;
  char               text[128]; /* overwritten by every lookup, as the interface allows */
  int                found;
} Definitions;

/* Besides the listed pairs there are endless families: chain<n> = chain<n-1> + 1, square<n> = square<n-1>^2 and
   twice<n>, which uses twice<n-1> twice, all starting from x; and ring<n>, a cycle of 200. */
static PetscErrorCode Lookup(const char name[], const char *text[], void *context)
{
  Definitions *d = context;
  const long   n = strtol(name + strcspn(name, "0123456789"), NULL, 10);

  PetscFunctionBeginUser;
  *text = d->text;
  if (!strcmp(name, "chain0") || !strcmp(name, "square0") || !strcmp(name, "twice0"))
    (void)snprintf(d->text, sizeof d->text, "x");
  else if (!strncmp(name, "square", 6)) (void)snprintf(d->text, sizeof d->text, "square%ld*square%ld", n - 1, n - 1);
  else if (!strncmp(name, "chain", 5)) (void)snprintf(d->text, sizeof d->text, "chain%ld + 1", n - 1);
  else if (!strncmp(name, "twice", 5))
    (void)snprintf(d->text, sizeof d->text, "twice%ld/2 + sin(twice%ld)/2", n - 1, n - 1);
  else if (!strncmp(name, "ring", 4)) (void)snprintf(d->text, sizeof d->text, "ring%ld", (n + 1) % 200);
  else *text = NULL;
  for (const char *const *pair = d->pairs; pair && *pair; pair += 2) {
    if (strcmp(name, pair[0]) != 0) continue;
    PetscCall(PetscStrncpy(d->text, pair[1], sizeof d->text));
    *text = d->text;
  }
  if (*text) d->found++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ValueAt(FbFormulas set, FbExpr expr, PetscReal x, PetscReal *value)
{
  const FbPoints point = {.count = 1, .values = {&x, &x}};
  FbProgram      program;

  PetscFunctionBeginUser;
  PetscCall(FbProgramCreate(set, 1, &expr, &program));
  PetscCall(FbProgramRun(program, &point, &value));
  PetscCall(FbProgramDestroy(&program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At x = y = 3. */
static PetscErrorCode Gives(const char text[], const char *const pairs[], PetscReal expected)
{
  Definitions definitions = {.pairs = pairs};
  FbFormulas  set;
  FbExpr      expr;
  PetscReal   value;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(XY, Lookup, &definitions, &set));
  PetscCall(FbFormulasParse(set, "-fb_flux", text, XY, &expr));
  PetscCall(ValueAt(set, expr, 3, &value));
  PetscCheck(fabs(value - expected) <= 1e-15 * fabs(expected), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "%.80s is %.17g, not %.17g", text, value, expected);
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { MESSAGE = 2048 };

static PetscErrorCode Record(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                             PetscErrorType type, const char *message, void *context)
{
  char *record = context;

  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL) (void)snprintf(record + strlen(record), MESSAGE - strlen(record), "<%s>", message);
  return code;
}

/* There is one message, and with < and > around it, it contains `part`. The set stays usable. */
static PetscErrorCode Refuses(const char text[], const char *const pairs[], const char part[])
{
  Definitions    definitions      = {.pairs = pairs};
  char           message[MESSAGE] = "";
  FbFormulas     set;
  FbExpr         expr;
  PetscErrorCode code;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(XY, Lookup, &definitions, &set));
  PetscCall(PetscPushErrorHandler(Record, message));
  code = FbFormulasParse(set, "-fb_flux", text, XY, &expr);
  PetscCall(PetscPopErrorHandler());
  PetscCheck(code == PETSC_ERR_USER_INPUT && strstr(message, part) && !strstr(message, "><"), PETSC_COMM_SELF,
             PETSC_ERR_PLIB, "%.80s gave %s", text, message);
  PetscCall(FbFormulasParse(set, "-fb_flux", "1 + y", XY, &expr));
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Syntax(void)
{
  const struct {
    const char *text;
    PetscReal   value;
  } cases[] = {{"1 + 2*x", 7},
               {"-x^2", -9},
               {"2^x^2", 512},
               {"2**x**2", 512},
               {"2^-x", 0.125},
               {"2^-x*4", 0.5},
               {"12/x/2", 2},
               {"1-x-1", -3},
               {"2*-x", -6},
               {"+-+-x", 3},
               {"\t(.5 + 5.)*1E+1\r\n", 55},
               {"1e-999", 0},
               {"COS (Pi*X)", -1},
               {"ln(x)", log(3)},
               {"fabs(-x)", 3},
               {"fmin(x,2) + fmax(0,5)", 7},
               {"pow(x, -2)", 1. / 9},
               {"atan2(x, -1)", atan2(3, -1)},
               {"hypot(x, 4)", 5},
               {"cbrt(-9*x)", -3},
               {"floor(-x/2)", -2},
               {"ceil(x/2)", 2},
               {"round(x/2)", 2},
               {"trunc(-x/2)", -1},
               {"fmod(7, x)", 1},
               {"copysign(x, -1)", -3},
               {"expm1(x*1e-20)", 3e-20},
               {"log1p(x*1e-20)", 3e-20}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(Gives(cases[i].text, NULL, cases[i].value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Messages(void)
{
  const char *const cases[][2] = {
      {"1 + * 2", "<-fb_flux: expected a number, a name or '(', not '*'\n  1 + * 2\n      ^>"},
      {" ", "empty"},
      {"1 +", "the formula ends\n  1 +\n     ^>"},
      {"2*(1 + x", "never closed\n  2*(1 + x\n    ^>"},
      {"x)", "closes nothing"},
      {"1,5", "decimals"},
      {"sin(0,5)", "decimals"},
      {"(0,5)", "decimals"},
      {"2x", "as in 2*x\n  2x\n   ^>"},
      {"2(x)", "as in 2*x"},
      {"0x10", "as in 2*x"},
      {"1e", "as in 2*x"},
      {"x(1 - x)", "write x*(...)"},
      {"1e999", "too large"},
      {"NaN", "NaN is not a finite number"},
      {"-inf", "inf is not a finite number"},
      {"max(0,5, x)", "takes 2 arguments"},
      {"e^x", "exp(1)"},
      {"Foo", "'Foo'; define it with -fb_let_Foo"},
      {"Sinn(x)", "'Sinn'; did you mean sin?"},
      {"sin x", "write sin(...)"},
      {"max(x)", "takes 2 arguments"},
      {"sin(x, y)", "takes 1 argument\n"},
      {"gate(x, y)", "unknown function"},
      {"$0", "not '$'"},
      {"x[|1|]", "\n  x[?1|]\n   ^>"},
      {"x %s", "not '%'"},
      {"2*\xcf\x80", "ASCII; retype it, and write pi and theta in letters\n  2*??\n    ^>"},
      {"1 + u", "u is not allowed here; this formula may depend only on x, y"}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(Refuses(cases[i][0], NULL, cases[i][1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefinedNames(void)
{
  PetscFunctionBeginUser;
  PetscCall(Gives("Gamma*e + y0", DEFINE("gamma", "2", "e", "y0 + x", "y0", "1", "unused", "(("), 9));
  PetscCall(Gives("exp*exp(0) + r", DEFINE("exp", "2", "r", "5"), 7));
  PetscCall(Refuses("a", DEFINE("a", "1 + b", "b", "2 +"), "<-fb_let_b: expected"));
  PetscCall(
      Refuses("a", DEFINE("a", "b", "b", "c", "c", "b"), "<-fb_let_b: the definition depends on itself: b -> c -> b>"));
  PetscCall(Refuses("a", DEFINE("a", "A"), "itself: a -> a>"));
  PetscCall(Refuses("Head", DEFINE("head", "2 +"), "<-fb_let_Head: expected"));
  PetscCall(Refuses("Head", DEFINE("head", "u"), "-fb_let_Head depends on u"));
  PetscCall(Refuses("ring0", NULL, "... -> ring0>"));
  PetscCall(Refuses("pi", DEFINE("pi", "3"), "<-fb_let_pi: "));
  PetscCall(Refuses("x", DEFINE("x", "3"), "<-fb_let_x: "));
  PetscCall(Refuses("a", DEFINE("a", "u"), "<-fb_flux: -fb_let_a depends on u"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Suggestions(void)
{
  const char *const *pairs      = DEFINE("alpha", "1", "amplitude", "2", "beta", "betta", "b", "xx");
  const char *const  cases[][2] = {{"alhpa", "did you mean alpha?"},
                                   {"alpa", "did you mean alpha?"},
                                   {"alphas", "did you mean alpha?"},
                                   {"alpho", "did you mean alpha?"},
                                   {"amplitude + amplitoode", "did you mean amplitude?"},
                                   {"2*pie", "did you mean pi?"},
                                   {"b", "<-fb_let_b: unknown name 'xx'; did you mean x?"},
                                   {"beta", "'betta'; define it"},
                                   {"theat", "'theat'; define it"},
                                   {"w", "'w'; define it"},
                                   {"z", "unless -fb_let_z defines it"},
                                   {"sqr(x)", "did you mean sqrt?"},
                                   {"arctan(x)", "did you mean atan?"},
                                   {"alpha(x)", "write alpha*(...)"},
                                   {"selec(x)", "'selec'; docs"}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(Refuses(cases[i][0], pairs, cases[i][1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parameters(void)
{
  Definitions definitions = {.pairs = DEFINE("a", "1", "b", "2*a")};
  FbFormulas  set;
  FbExpr      before, after;
  PetscReal  *a, *again, *other, value;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(XY, Lookup, &definitions, &set));
  PetscCall(FbFormulasParse(set, "-fb_flux", "b", 0, &before));
  PetscCall(FbFormulasAddParameter(set, "A", 4, &a));
  PetscCall(FbFormulasAddParameter(set, "other", 0, &other));
  PetscCall(FbFormulasAddParameter(set, "a", 5, &again));
  PetscCall(FbFormulasParse(set, "-fb_flux", "b", 0, &after));
  CHECK(a == again && FbExprUsesParameter(set, after, a));
  CHECK(!FbExprUsesParameter(set, before, a) && !FbExprUsesParameter(set, after, other));
  PetscCall(FbExprValue(set, after, NULL, &value));
  CHECK(value == 10);
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  CHECK(FbFormulasAddParameter(set, "pi", 0, &a) == PETSC_ERR_USER_INPUT);
  CHECK(FbFormulasAddParameter(set, "a+b", 0, &a) == PETSC_ERR_USER_INPUT);
  PetscCall(PetscPopErrorHandler());
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PatternsIgnoreDefinitions(void)
{
  Definitions definitions = {.pairs = DEFINE("r", "7")};
  FbFormulas  set;
  FbExpr      operands[2], expr;
  PetscReal   value;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(XY, Lookup, &definitions, &set));
  PetscCall(FbFormulasParse(set, "-fb_flux", "r*x", XY, &operands[0]));
  PetscCall(FbExprConstant(set, 6, &operands[1]));
  PetscCall(FbExprCompose(set, "$0 + $1/r", operands, &expr));
  CHECK(FbExprVariables(set, expr) == (FB_VAR_BIT(FB_VAR_X) | FB_VAR_BIT(FB_VAR_R)));
  PetscCall(FbExprSubstitute(set, expr, FB_VAR_R, operands[1], &expr));
  PetscCall(ValueAt(set, expr, 3, &value));
  CHECK(value == 22 && !FbExprIsZero(set, expr));
  PetscCall(FbExprDerivative(set, expr, FB_VAR_Y, &expr));
  CHECK(FbExprIsZero(set, expr));
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Written out, twice100 has 2^100 terms. Each level is x - x^3/12 + ..., and the cubic terms add up. */
static PetscErrorCode SharingAndTheLimitOnSize(void)
{
  Definitions    definitions = {0};
  FbFormulas     set;
  FbExpr         expr;
  PetscReal      value;
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(XY, Lookup, &definitions, &set));
  PetscCall(FbFormulasParse(set, "-fb_flux", "twice100", XY, &expr));
  CHECK(definitions.found == 101);
  for (int order = 0; order < 3; order++) PetscCall(FbExprDerivative(set, expr, FB_VAR_X, &expr));
  PetscCall(ValueAt(set, expr, 0, &value));
  CHECK_CLOSE(value, -50, 1e-12);
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  for (int order = 3; order < 30 && !code; order++) code = FbExprDerivative(set, expr, FB_VAR_X, &expr);
  PetscCall(PetscPopErrorHandler());
  CHECK(code == PETSC_ERR_USER_INPUT);
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With n = 2^levels, the kth derivative of x^n at 1 is n (n - 1) ... (n - k + 1). */
static PetscErrorCode DeepSquares(void)
{
  Definitions definitions = {0};
  FbFormulas  set;
  FbExpr      expr, inner;
  PetscReal   value;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasCreate(XY, Lookup, &definitions, &set));
  PetscCall(FbFormulasParse(set, "-fb_flux", "square900", XY, &expr));
  for (int order = 0; order < 4; order++) PetscCall(FbExprDerivative(set, expr, FB_VAR_X, &expr));
  PetscCall(ValueAt(set, expr, 0.5, &value));
  CHECK(value == 0);
  PetscCall(FbFormulasParse(set, "-fb_flux", "square100", XY, &inner));
  PetscCall(FbExprSubstitute(set, inner, FB_VAR_X, inner, &expr));
  for (int order = 1; order <= 4; order++) {
    PetscCall(FbExprDerivative(set, expr, FB_VAR_X, &expr));
    PetscCall(ValueAt(set, expr, 1, &value));
    CHECK_CLOSE(ldexp(value, -200 * order), 1, 1e-13);
  }
  PetscCall(FbFormulasDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Repeat(const char left[], size_t count, const char middle[], const char right[])
{
  static char text[120000];
  char       *end = text;

  for (size_t i = 0; i < count; i++) end = stpcpy(end, left);
  end = stpcpy(end, middle);
  for (size_t i = 0; i < count; i++) end = stpcpy(end, right);
  return text;
}

static PetscErrorCode Limits(void)
{
  PetscFunctionBeginUser;
  PetscCall(Gives(Repeat("x+", 49999, "1", ""), NULL, 149998));
  PetscCall(Refuses(Repeat("x+", 50000, "1", ""), NULL, "more than 100000 characters"));
  PetscCall(Gives(Repeat("abs(", 999, "x", ")"), NULL, 3));
  PetscCall(Refuses(Repeat("(", 1000, "x", ")"), NULL, "1000 deep"));
  PetscCall(Refuses(Repeat("-", 5000, "x", ""), NULL, "1000 deep"));
  PetscCall(Refuses(Repeat("x^", 5000, "x", ""), NULL, "1000 deep"));
  PetscCall(Gives("chain900", NULL, 903));
  PetscCall(Refuses("chain5000", NULL, "1000 deep"));
  PetscCall(Refuses("chain900 + chain1800 + chain2700", NULL, "2000 names"));
  PetscCall(Refuses(Repeat("a", 63, "", ""), NULL, "unknown name"));
  PetscCall(Refuses(Repeat("a", 64, "", ""), NULL, "63 characters"));
  PetscCall(Refuses(Repeat("1+", 99, "#", "+1"), NULL, "\n  ...1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+#+1"));
  PetscCall(Refuses(Repeat("1+", 99, "#", "+1"), NULL, "...\n                                         ^>"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Syntax, Messages, DefinedNames, Suggestions, Parameters, PatternsIgnoreDefinitions, SharingAndTheLimitOnSize,
          DeepSquares, Limits)
