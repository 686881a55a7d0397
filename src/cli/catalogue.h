/* The library's answers about its options, as values: asking cannot fail. */
#ifndef FB_CLI_CATALOGUE_H
#define FB_CLI_CATALOGUE_H

#include "base/spelling.h"

#include <freebound.h>

#define FB_LET  "-fb_let_"
#define FB_ZONE "-fb_zone_"

/* NULL after the last. */
static inline const char *FbNameAt(int index)
{
  const char *name;

  return FbOptionGetName(index, &name) ? NULL : name;
}

static inline FbOptionKind FbKindOf(const char name[])
{
  FbOptionKind kind;

  return FbOptionGetKind(name, &kind) ? FB_OPTION_UNKNOWN : kind;
}

static inline const char *FbTextOf(const char name[], const char field[])
{
  const char *text;

  return FbOptionGetText(name, field, &text) ? NULL : text;
}

static inline PetscBool FbIsFormula(FbOptionKind kind)
{
  return (PetscBool)(kind == FB_OPTION_FORMULA || kind == FB_OPTION_REAL);
}

static inline PetscBool FbIsPath(FbOptionKind kind)
{
  return (PetscBool)(kind == FB_OPTION_INPUT || kind == FB_OPTION_OUTPUT);
}

#endif
