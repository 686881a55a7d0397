#include "formula/parser.h"

#include <stdarg.h>
#include <string.h>

enum { WINDOW = 72 }; /* the columns of an excerpt */

const char *const FbVariableNames[FB_VAR_COUNT] = {"x",  "y",  "z",  "r",  "theta", "u",  "t",        "flux",
                                                   "ux", "uy", "uz", "nx", "ny",    "nz", "curvature"};

size_t FbScanName(const char text[], char name[FB_MAX_NAME + 1])
{
  size_t n = 0;

  for (; FbIsLetter(text[n]) || (n && FbIsDigit(text[n])); n++)
    if (n < FB_MAX_NAME) name[n] = (char)(text[n] >= 'A' && text[n] <= 'Z' ? text[n] - 'A' + 'a' : text[n]);
  name[PetscMin(n, FB_MAX_NAME)] = '\0';
  return n;
}

FbTypedName FbTypedAt(const char place[])
{
  FbTypedName  typed;
  const size_t length = FbScanName(place, typed.text);

  memcpy(typed.text, place, PetscMin(length, FB_MAX_NAME));
  return typed;
}

FbOperation FbParserFunction(const FbParser *parser, const char name[])
{
  static const struct {
    const char *name;
    FbOperation op;
  } aliases[] = {{"ln", FB_OP_LOG}, {"fabs", FB_OP_ABS}, {"fmin", FB_OP_MIN}, {"fmax", FB_OP_MAX}};

  for (int op = 0; op < FB_OP_CONSTANT; op++)
    if (!strcmp(name, FbOperations[op].name) && (parser->names || !(FbOperations[op].traits & FB_INTERNAL)))
      return (FbOperation)op;
  for (size_t i = 0; i < sizeof aliases / sizeof *aliases; i++)
    if (!strcmp(name, aliases[i].name)) return aliases[i].op;
  return FB_OP_CONSTANT;
}

/* Two lines: the text around `place`, and a caret. Each byte takes one column. */
static void Excerpt(const char text[], const char *place, char excerpt[], size_t size)
{
  const char *start = place - text > WINDOW - 12 ? place - WINDOW / 2 : text, *before = start > text ? "..." : "";
  char        line[WINDOW + 1];
  int         n = 0;

  for (; n < WINDOW && start[n]; n++)
    line[n] = (char)(FbIsBlank(start[n]) ? ' ' : start[n] > ' ' && start[n] <= '~' ? start[n] : '?');
  line[n] = '\0';
  for (char *mark = line; (mark = strstr(mark, "[|"));)
    mark[1] = '?'; /* PETSc's printing takes it for its own markup */
  (void)snprintf(excerpt, size, "\n  %s%s%s\n  %*s^", before, line, start[n] ? "..." : "",
                 (int)(place - start) + (int)strlen(before), "");
}

static PetscErrorCode Raise(const FbParser *parser, const char cause[], const char excerpt[])
{
  PetscFunctionBeginUser;
  SETERRQ(PETSC_COMM_SELF, parser->names ? PETSC_ERR_PLIB : PETSC_ERR_USER_INPUT, "%s%s: %s%s",
          parser->parent ? "-fb_let_" : "", parser->option, cause, excerpt);
}

FbExpr FbParserFail(const FbParser *parser, const char *place, const char format[], ...)
{
  char    cause[1024], excerpt[3 * WINDOW] = "";
  va_list arguments;

  if (FbGraphFailed(parser->set)) return FB_ZERO;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  if (place) Excerpt(parser->text, place, excerpt, sizeof excerpt);
  parser->set->error = Raise(parser, cause, excerpt);
  return FB_ZERO;
}
