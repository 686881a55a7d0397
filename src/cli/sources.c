#include "cli/sources.h"

#include "base/text.h"
#include "cli/fetch.h"
#include "cli/reader.h"

#include <strings.h>

const char *const FbEnvironmentNames[2] = {"PETSC_OPTIONS", "PETSC_OPTIONS_YAML"};

/* Gives every rank a copy of rank 0's string, in which NULL counts as empty. */
static PetscErrorCode Share(FbSettings *settings, const char string[], char *copy[])
{
  int         length = string ? (int)strlen(string) : 0;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Bcast(&length, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  PetscCall(FbSettingsAllocate(settings, (size_t)length + 1, (void *)copy));
  if (rank == 0 && string) memcpy(*copy, string, (size_t)length + 1);
  PetscCallMPI(MPI_Bcast(*copy, length, MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRcFiles(FbReader *reader)
{
  char *home, *personal;

  PetscFunctionBeginUser;
  PetscCall(Share(reader->settings, getenv("HOME"), &home));
  PetscCall(FbSettingsJoin(reader->settings, home, "/.petscrc", &personal));

  const char *const paths[] = {personal, ".petscrc", "petscrc"};
  for (size_t i = *home ? 0 : 1; i < PETSC_STATIC_ARRAY_LENGTH(paths); i++) {
    int exists;

    PetscCall(FbFileExists(paths[i], &exists));
    if (exists) PetscCall(FbReadFile(reader, (FbSetting){"-options_file", paths[i], {NULL, 0}}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadAll(FbSettings *settings, const char *const environment[2], int count, char *const arguments[])
{
  FbReader  reader = {.settings = settings};
  PetscBool skip   = PETSC_FALSE;
  FbWord   *words;

  PetscFunctionBeginUser;
  PetscCall(FbWordsFromArguments(settings, count, arguments, &words));
  for (const FbWord *word = words; word->text; word++)
    if (FbWordIsName(word) && !strcasecmp(word->text + strspn(word->text, "-"), "skip_petscrc"))
      PetscCall(PetscOptionsStringToBool(FbWordIsName(word + 1) ? NULL : word[1].text, &skip));
  if (!skip) PetscCall(ReadRcFiles(&reader));
  for (int k = 0; k < 2; k++) {
    char          *value, *text;
    PetscErrorCode error;

    PetscCall(Share(settings, environment[k], &value));
    PetscCall(FbTextDecode(value, strlen(value), &text));
    error = FbReadText(&reader, FbEnvironmentNames[k], text ? text : value, (PetscBool)(k == 1));
    PetscCall(PetscFree(text));
    PetscCall(error);
  }
  PetscCall(FbReadWords(&reader, words));
  PetscFunctionReturn(PETSC_SUCCESS);
}
