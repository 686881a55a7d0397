/* The input is a formula, followed by the definitions of a, b and c, each after a semicolon. It is either refused as
   bad input, or differentiated and evaluated. */
#include "formula/formula.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { PARTS = 4, OUTPUTS = 4, POINTS = 9 };

static PetscErrorCode Lookup(const char name[], const char *text[], void *context)
{
  char *const *parts = context;

  *text = name[0] >= 'a' && name[0] <= 'c' && !name[1] ? parts[1 + name[0] - 'a'] : NULL;
  return PETSC_SUCCESS;
}

/* Whatever the input, a message is printable, and is one line or has an excerpt with a caret. */
static PetscErrorCode CheckMessage(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                   PetscErrorType type, const char *message, void *context)
{
  int breaks = 0;

  (void)comm, (void)line, (void)function, (void)file, (void)context;
  if (type != PETSC_ERROR_INITIAL) return code;
  for (const char *c = message; *c; c++) {
    if (*c == '\n') breaks++;
    else if (*c < ' ' || *c > '~') abort();
  }
  if (breaks && (breaks != 2 || strncmp(message, "-fb_", 4) != 0 || message[strlen(message) - 1] != '^')) abort();
  return code;
}

static PetscErrorCode Exercise(FbFormulas set, const char text[])
{
  const PetscReal line[POINTS] = {0.5, 0, 1, -1, 2, -0.25, 1e-300, 1e300, 3};
  PetscReal       values[OUTPUTS][POINTS], *parameter;
  PetscReal      *results[OUTPUTS] = {values[0], values[1], values[2], values[3]};
  FbExpr          exprs[OUTPUTS];
  FbProgram       program;

  PetscFunctionBeginUser;
  PetscCall(FbFormulasAddParameter(set, "p", 2, &parameter));
  PetscCall(FbFormulasParse(set, "-fb_source", text, FB_VAR_BIT(FB_VAR_X) | FB_VAR_BIT(FB_VAR_Y), &exprs[0]));
  PetscCall(FbExprDerivative(set, exprs[0], FB_VAR_X, &exprs[1]));
  PetscCall(FbExprDerivative(set, exprs[1], FB_VAR_Y, &exprs[2]));
  PetscCall(FbExprSubstitute(set, exprs[1], FB_VAR_Y, exprs[0], &exprs[3]));
  PetscCall(FbProgramCreate(set, OUTPUTS, exprs, &program));
  for (unsigned uniform = 0; uniform < 4; uniform++)
    PetscCall(FbProgramRun(program, &(FbPoints){POINTS, uniform, {line, line}, NULL}, results));
  PetscCall(FbProgramDestroy(&program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  char          *parts[PARTS] = {strndup(size ? (const char *)data : "", size)};
  FbFormulas     set;
  PetscErrorCode code;

  if (!parts[0] || (!PetscInitializeCalled && PetscInitializeNoArguments())) abort();
  for (int i = 1; i < PARTS && (parts[i] = strchr(parts[i - 1], ';')); i++) *parts[i]++ = '\0';
  if (PetscPushErrorHandler(CheckMessage, NULL)) abort();
  if (FbFormulasCreate(FB_VAR_BIT(FB_VAR_X) | FB_VAR_BIT(FB_VAR_Y), Lookup, parts, &set)) abort();
  code = Exercise(set, parts[0]);
  if ((code && code != PETSC_ERR_USER_INPUT) || FbFormulasDestroy(&set) || PetscPopErrorHandler()) abort();
  free(parts[0]);
  return 0;
}
