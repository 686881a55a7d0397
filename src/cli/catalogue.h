/* Every -fb_ option: the one table behind validation and -help. */
#ifndef FB_CLI_CATALOGUE_H
#define FB_CLI_CATALOGUE_H

#include "base/compat.h"

#define FB_LET "-fb_let_"

typedef enum {
  FB_KIND_FORMULA, /* reals too, which are constant formulas */
  FB_KIND_INTEGER,
  FB_KIND_CHOICE,
  FB_KIND_FLAG,
  FB_KIND_NAME,
  FB_KIND_INPUT,
  FB_KIND_OUTPUT
} FbKind;

typedef struct {
  const char *heading;  /* of the group that starts with this option */
  const char *name;     /* with its dash */
  const char *argument; /* as -help shows it; for a choice, the choices between bars */
  FbKind      kind;
  int         least, greatest; /* of an integer */
  int         items;           /* the longest list, if the value may be one */
  const char *fallback, *help;
  const char *bare; /* what the option means without a value, if anything */
} FbOption;

/* Ends with a NULL name. */
extern const FbOption FbCatalogue[];

/* The option with this lower-case name, or NULL. */
const FbOption *FbCatalogueFind(const char name[]);

/* The option that a name without its "-fb_" is a slip or two away from, or the only one that ends so, or NULL. */
const FbOption *FbCatalogueSuggest(const char stem[]);

static inline PetscBool FbStartsWith(const char text[], const char start[])
{
  return (PetscBool)!strncmp(text, start, strlen(start));
}

static inline PetscBool FbEndsWith(const char text[], const char end[])
{
  return (PetscBool)(strlen(text) >= strlen(end) && !strcmp(text + strlen(text) - strlen(end), end));
}

#endif
