/* What clients may ask about the options. These work before PetscInitialize(), so they stay off PETSc's stack. */
#include "api/options/declarations.h"
#include "base/spelling.h"

PetscErrorCode FbOptionGetName(int index, const char *name[])
{
  const FbDeclaration *option = FbDeclarations;

  for (int k = 0; k != index && option->name; k++) option++;
  *name = option->name;
  return PETSC_SUCCESS;
}

PetscErrorCode FbOptionGetKind(const char name[], FbOptionKind *kind)
{
  const FbDeclaration *option = FbDeclarationFind(name);

  *kind = option ? option->kind : FB_OPTION_UNKNOWN;
  return PETSC_SUCCESS;
}

PetscErrorCode FbOptionGetLimits(const char name[], PetscInt *least, PetscInt *greatest, PetscInt *most_values)
{
  const FbDeclaration *option  = FbDeclarationFind(name);
  const int            integer = option && option->kind == FB_OPTION_INTEGER;

  if (least) *least = integer ? option->least : 0;
  if (greatest) *greatest = integer ? option->greatest : 0;
  if (most_values) *most_values = option ? PetscMax(option->items, 1) : 0;
  return PETSC_SUCCESS;
}

PetscErrorCode FbOptionGetText(const char name[], const char field[], const char *text[])
{
  const FbDeclaration *option = FbDeclarationFind(name);

  *text = NULL;
  if (!option || !field) return PETSC_SUCCESS;
  if (!strcmp(field, "argument")) *text = option->argument;
  if (!strcmp(field, "default")) *text = option->fallback;
  if (!strcmp(field, "alone")) *text = option->alone;
  if (!strcmp(field, "help")) *text = option->help;
  if (!strcmp(field, "reader"))
    *text = option->home == FB_HOME_PROGRAM ? "program" : option->home == FB_HOME_SOLVER ? "solver" : "study";
  if (!strcmp(field, "group"))
    for (const FbDeclaration *above = FbDeclarations; above <= option; above++)
      if (above->group) *text = above->group;
  return PETSC_SUCCESS;
}

/* The option within an edit distance of 1 or 2, or else the only one that ends in the typed name. */
PetscErrorCode FbOptionSuggest(const char typed[], const char *name[])
{
  if (!typed) typed = "";

  const char *stem = FbStartsWith(typed, "-fb_") ? typed + strlen("-fb_") : typed, *close = NULL, *longer = NULL;
  FbGuess     guess   = FbGuessBegin(stem);
  int         longers = 0;

  for (const FbDeclaration *option = FbDeclarations; option->name; option++) {
    const char *own  = option->name + strlen("-fb_");
    const int   best = guess.distance;

    FbGuessConsider(&guess, own);
    if (guess.distance < best) close = option->name;
    if (strlen(own) > strlen(stem) && FbEndsWith(own, stem) && own[strlen(own) - strlen(stem) - 1] == '_')
      longer = option->name, longers++;
  }
  *name = close ? close : longers == 1 ? longer : NULL;
  return PETSC_SUCCESS;
}
