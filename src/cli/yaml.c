#include "cli/yaml.h"

#include "cli/fetch.h"

#include <strings.h>

/* Whether the mapping that has this anchor, on a line with this indentation, merges itself. */
static PetscBool MergesItself(const char anchor[], size_t indentation)
{
  const size_t length  = strcspn(anchor + 1, " ,[]{}\n");
  int          merging = 0;

  for (const char *at = anchor; *at; at++) {
    if (*at == '\n') {
      const size_t blanks = strspn(at + 1, " ");

      if (blanks <= indentation && !strchr("\n#", at[1 + blanks])) break;
      merging = 0;
    }
    merging |= at[0] == '<' && at[1] == '<';
    if (merging && *at == '*' && !strncmp(at + 1, anchor + 1, length) && strchr(" ,]}\n", at[1 + length]))
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* PETSc follows merges and includes until its stack overflows. */
static PetscErrorCode RefuseCycles(FbSettings *settings, int depth, const char source[], const char text[])
{
  static const char tag[]  = "!include ";
  FbOrigin          origin = {source, 1};
  const char       *line   = text;

  PetscFunctionBeginUser;
  for (const char *at = text; *at; at++) {
    if (*at == '#' && (at == line || at[-1] == ' ')) at += strcspn(at, "\n") - 1;
    else if (*at == '\n') {
      line = at + 1;
      origin.line++;
    } else if (*at == '&' && MergesItself(at, strspn(line, " ")))
      PetscCall(FbRefuse(origin, "this mapping merges itself; remove the alias inside it"));
    else if (!strncmp(at, tag, strlen(tag))) {
      const char *start  = at + strlen(tag) + strspn(at + strlen(tag), " \"'");
      size_t      length = strcspn(start, "\"'#\n");
      char       *path, *included;

      while (length && start[length - 1] == ' ') length--;
      PetscCall(FbSettingsAllocate(settings, length + 1, (void *)&path));
      memcpy(path, start, length);

      FbSetting request = {"!include", path, origin};
      PetscCall(FbFetchFile(settings, depth, &request, PETSC_FALSE, &included));
      PetscCall(RefuseCycles(settings, depth + 1, request.value, included));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc does not say where a YAML option stood. Finds the one line whose key is the longest ending of the name. */
static int YamlLine(const char text[], const char name[])
{
  for (const char *key = name; key; key = strchr(key, '_'), key = key ? key + 1 : NULL) {
    int line = 1, found = 0;

    for (const char *at = text; at; at = strchr(at, '\n'), at = at ? at + 1 : NULL, line++) {
      at += strspn(at, " \"'");
      if (!strncasecmp(at, key, strlen(key)) && at[strlen(key) + strspn(at + strlen(key), " \"'")] == ':')
        found = found ? -1 : line;
    }
    if (found) return PetscMax(found, 0);
  }
  return 0;
}

static PetscErrorCode ListPairs(FbSettings *settings, PetscOptions database, const char source[], const char text[],
                                FbSetting *pairs[])
{
  PetscInt  count;
  PetscBool help;
  char    **names, **values, *name, *value;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasHelp(database, &help)); /* which PETSc counts as used */
  PetscCall(PetscOptionsLeftGet(database, &count, &names, &values));
  PetscCall(FbSettingsAllocate(settings, (size_t)(count + 2) * sizeof **pairs, (void *)pairs));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(FbSettingsJoin(settings, "-", names[i], &name));
    PetscCall(FbSettingsJoin(settings, values[i] ? values[i] : "", "", &value));
    (*pairs)[i] = (FbSetting){name, *value ? value : NULL, {source, YamlLine(text, names[i])}};
  }
  if (help) (*pairs)[count] = (FbSetting){"-help", NULL, {source, 0}};
  PetscCall(PetscOptionsLeftRestore(database, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbYamlParse(FbSettings *settings, int depth, const char source[], const char text[], FbSetting *pairs[])
{
  PetscOptions   database;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  if (depth > FB_MAX_DEPTH) PetscCall(FbRefuse((FbOrigin){source, 0}, "options nest more than %d deep", FB_MAX_DEPTH));
  PetscCall(RefuseCycles(settings, depth, source, text));
  PetscCall(PetscOptionsCreate(&database));
  if (PetscOptionsInsertStringYAML(database, text))
    error = FbRefuse((FbOrigin){source, 0}, "this is not YAML that PETSc can read; write name: value, indent with "
                                            "spaces, and put formulas in quotes");
  else error = ListPairs(settings, database, source, text, pairs);
  PetscCall(PetscOptionsDestroy(&database));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
