#include "cli/conflicts.h"

#include "base/output.h"
#include "base/same_file.h"
#include "cli/catalogue.h"

static PetscErrorCode EnforceRules(const FbSettings *settings)
{
  const char *names[FB_MAX_SETTINGS] = {0}, *values[FB_MAX_SETTINGS] = {0};
  char        message[1024];
  int         culprit;

  PetscFunctionBeginUser;
  for (int i = 0; i < settings->count; i++) {
    names[i]  = settings->list[i].name;
    values[i] = settings->list[i].value;
  }
  PetscCall(FbOptionFindConflict(settings->count, names, values, &culprit, sizeof message, message));
  if (culprit >= 0) PetscCall(FbRefuse(settings->list[culprit].origin, "%s", message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRefuseContradictions(FbSettings *settings)
{
  PetscFunctionBeginUser;
  PetscCall(EnforceRules(settings));
  for (int i = 0; i < settings->count; i++) {
    const FbSetting *setting  = &settings->list[i];
    const int        followed = !strcmp(setting->name, "-fb_continue");
    char            *definition;

    PetscCall(FbSettingsJoin(settings, FB_LET, followed ? setting->value : setting->name + 1, &definition));
    if (followed && !FbSettingsFind(settings, definition))
      PetscCall(FbRefuse(setting->origin, "-fb_continue: it needs %s; give the parameter's first value", definition));
    if (!followed && FbSettingsFind(settings, definition))
      PetscCall(FbRefuse(setting->origin,
                         "%s: this looks like a term of a formula, read as an option; put the formula in quotes",
                         setting->name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The file that a setting writes, or NULL. A viewer of PETSc's is given as [type]:file[:format]. */
static PetscErrorCode WrittenPath(FbSettings *settings, const FbSetting *setting, const char *path[])
{
  const FbOptionKind kind  = FbKindOf(setting->name);
  const char        *value = setting->value;
  char              *file;

  PetscFunctionBeginUser;
  *path = kind == FB_OPTION_OUTPUT ? value : NULL;
  if (kind || !value || !(*value == ':' || FbStartsWith(value, "ascii:") || FbStartsWith(value, "binary:")))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSettingsJoin(settings, strchr(value, ':') + 1, "", &file));
  file[strcspn(file, ":")] = '\0';
  if (*file && !strchr(file, '$') && strcmp(file, "stdout") != 0 && strcmp(file, "stderr") != 0) *path = file;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRefuseBadOutputs(FbSettings *settings)
{
  PetscFunctionBeginUser;
  for (const FbSetting *output = settings->list; output < settings->list + settings->count; output++) {
    const char *path;

    PetscCall(WrittenPath(settings, output, &path));
    if (!path) continue;
    for (int i = 0; i < settings->file_count; i++)
      PetscCall(FbRequireOtherFile(PETSC_COMM_WORLD, output->name, path, "-options_file", settings->files[i]));
    for (const FbSetting *other = settings->list; other < settings->list + settings->count; other++) {
      if (other == output || !FbIsPath(FbKindOf(other->name))) continue;
      if (strcmp(output->name, "-fb_save") != 0 || strcmp(other->name, "-fb_load") != 0)
        PetscCall(FbRequireOtherFile(PETSC_COMM_WORLD, output->name, path, other->name, other->value));
    }
    PetscCall(FbOutputCheck(PETSC_COMM_WORLD, output->name, path));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
