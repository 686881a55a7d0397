#include "formula/spelling.h"

#include <string.h>
#include <strings.h>

static PetscBool IsDefined(const FbParser *parser, const char name[])
{
  FbFormulas   set  = parser->set;
  const char  *text = NULL;
  char         lower[FB_MAX_NAME + 1];
  const size_t length = FbScanName(name, lower);

  if (!length || length > FB_MAX_NAME || !set->lookup || FbGraphFailed(set)) return PETSC_FALSE;
  for (const FbParser *reader = parser; reader->parent; reader = reader->parent)
    if (!strcasecmp(name, reader->option)) return PETSC_FALSE; /* it would make a cycle */
  set->error = set->lookup(name, &text, set->context);
  return (PetscBool)(!set->error && text);
}

/* Tries the typed name with `middle` in the place of `removed` characters, from `at` on. */
static void TryEdit(const FbParser *parser, FbGuess *guess, int at, int removed, const char middle[])
{
  char name[2 * FB_MAX_NAME];

  if (guess->distance <= 1 || at + removed > (int)strlen(guess->typed)) return;
  (void)snprintf(name, sizeof name, "%.*s%s%s", at, guess->typed, middle, guess->typed + at + removed);
  if (IsDefined(parser, name)) FbGuessConsider(guess, name);
}

/* Definitions cannot be listed, only asked for, so those not met yet are sought among the names one slip away. */
static void ConsiderDefinitions(const FbParser *parser, FbGuess *guess)
{
  const char *typed = guess->typed;

  for (int i = 0; i < parser->set->name_count; i++)
    if (!(FbExprVariables(parser->set, parser->set->names[i].expr) & ~parser->allowed))
      FbGuessConsider(guess, parser->set->names[i].name);
  for (int at = (int)strlen(typed); at >= 0; at--) {
    if (typed[at]) TryEdit(parser, guess, at, 2, (const char[]){typed[at + 1], typed[at], '\0'});
    TryEdit(parser, guess, at, 1, "");
    for (const char *c = "abcdefghijklmnopqrstuvwxyz0123456789_"; *c; c++)
      for (int removed = 0; removed < 2; removed++) TryEdit(parser, guess, at, removed, (const char[]){*c, '\0'});
  }
}

FbExpr FbParserFailName(const FbParser *parser, const char *place, const char name[])
{
  const FbTypedName typed = FbTypedAt(place);
  FbGuess           guess = FbGuessBegin(name);

  if (FbParserFunction(parser, name) != FB_OP_CONSTANT)
    return FbParserFail(parser, place, "%s is a function; write %s(...)", typed.text, typed.text);
  if (!strcmp(name, "nan") || !strcmp(name, "inf") || !strcmp(name, "infinity"))
    return FbParserFail(parser, place, "%s is not a finite number; give one that is", typed.text);
  if (!strcmp(name, "e"))
    return FbParserFail(parser, place, "unknown name '%s'; write exp(1), or set -fb_let_%s", typed.text, typed.text);
  ConsiderDefinitions(parser, &guess);
  for (int k = 0; k < parser->set->region_count; k++) FbGuessConsider(&guess, parser->set->regions[k].name);
  FbGuessConsider(&guess, "pi");
  for (int v = 0; v < FB_VAR_COUNT; v++) /* a definition may hold any variable, so there only the problem's own count */
    if ((parser->parent ? parser->set->reserved : parser->allowed) & FB_VAR_BIT(v))
      FbGuessConsider(&guess, FbVariableNames[v]);
  if (!*guess.name)
    return FbParserFail(parser, place, "unknown name '%s'; define it with -fb_let_%s", typed.text, typed.text);
  return FbParserFail(parser, place, "unknown name '%s'; did you mean %s? If not, define it with -fb_let_%s",
                      typed.text, guess.name, typed.text);
}

static PetscBool HasValue(const FbParser *parser, const char name[])
{
  for (int v = 0; v < FB_VAR_COUNT; v++)
    if (!strcmp(name, FbVariableNames[v])) return PETSC_TRUE;
  for (int i = 0; i < parser->set->name_count; i++)
    if (!strcmp(name, parser->set->names[i].name)) return PETSC_TRUE;
  return (PetscBool)(!strcmp(name, "pi") || IsDefined(parser, name));
}

FbExpr FbParserFailFunction(const FbParser *parser, const char *place, const char name[])
{
  const FbTypedName typed = FbTypedAt(place);
  FbGuess           guess = FbGuessBegin(name);

  if (HasValue(parser, name))
    return FbParserFail(parser, place, "%s is not a function and takes no arguments; for a product, write %s*(...)",
                        typed.text, typed.text);
  for (int op = FB_OP_POW; op < FB_OP_CONSTANT; op++)
    if (!(FbOperations[op].traits & FB_INTERNAL)) FbGuessConsider(&guess, FbOperations[op].name);
  if (*guess.name)
    return FbParserFail(parser, place, "unknown function '%s'; did you mean %s?", typed.text, guess.name);
  return FbParserFail(parser, place, "unknown function '%s'; docs/formulas.md lists those there are", typed.text);
}
