/* The input is read as the text of an options file, and as arguments, one to a line. It is either refused as bad
   input, or gives settings that PETSc's database accepts. */
#include "cli/catalogue.h"
#include "cli/conflicts.h"
#include "cli/reader.h"
#include "base/text.h"

enum { MAX_ARGUMENTS = 64 };

static FbSettings settings;

/* Inputs must not open the machine's files, and the parser of YAML is PETSc's. */
static PetscBool OpensFile(const FbWord words[])
{
  for (; words->text; words++)
    for (const char *at = words->text; *at; at++) {
      char start[9];

      (void)snprintf(start, sizeof start, "%s", at);
      FbLowerCase(start);
      if (!strcmp(start, "options_")) return PETSC_TRUE;
    }
  return PETSC_FALSE;
}

static PetscErrorCode Exercise(char text[], PetscBool as_arguments)
{
  FbReader     reader = {.settings = &settings};
  char        *arguments[MAX_ARGUMENTS], *rest;
  int          count = 0;
  FbWord      *words;
  PetscOptions database;

  PetscFunctionBeginUser;
  if (as_arguments) {
    while (count < MAX_ARGUMENTS && (arguments[count] = strtok_r(count ? NULL : text, "\n", &rest))) count++;
    PetscCall(FbWordsFromArguments(&settings, count, arguments, &words));
  } else PetscCall(FbWordsFromText(&settings, "input", text, &words));
  if (OpensFile(words)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbReadWords(&reader, words));
  PetscCall(FbRefuseContradictions(&settings));
  PetscCall(PetscOptionsCreate(&database));
  for (const FbSetting *setting = settings.list; setting < settings.list + settings.count; setting++) {
    if (FbStartsWith(setting->name, "-fb_") && !(FbKindOf(setting->name) && *setting->value)) abort();
    PetscCall(PetscOptionsSetValue(database, setting->name, setting->value));
  }
  PetscCall(PetscOptionsDestroy(&database));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  char *texts[2] = {NULL, strndup(size ? (const char *)data : "", size)};

  if (!PetscInitializeCalled && PetscInitializeNoArguments()) abort();
  if (PetscPushErrorHandler(PetscReturnErrorHandler, NULL) || FbTextDecode(data, size, &texts[0])) abort();
  for (int k = 0; k < 2; k++) {
    const PetscErrorCode error = texts[k] ? Exercise(texts[k], (PetscBool)k) : PETSC_SUCCESS;

    if (error && error != PETSC_ERR_USER_INPUT) abort();
    FbSettingsFree(&settings);
  }
  if (PetscFree(texts[0]) || PetscPopErrorHandler()) abort();
  free(texts[1]);
  return 0;
}
