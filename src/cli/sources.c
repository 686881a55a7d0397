#include "cli/reader.h"

#include "cli/catalogue.h"
#include "io/text.h"

#include <strings.h>
#include <sys/stat.h>

enum { MAX_MEGABYTES = 1 };

const char *const FbEnvironmentNames[2] = {"PETSC_OPTIONS", "PETSC_OPTIONS_YAML"};

/* As rank 0 sees it. */
static PetscErrorCode Exists(const char path[], int *exists)
{
  struct stat status;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  *exists = rank == 0 && !stat(path, &status) && !S_ISDIR(status.st_mode);
  PetscCallMPI(MPI_Bcast(exists, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLocateInput(FbSettings *settings, FbSetting *setting)
{
  const char *source = setting->origin.source;
  char       *folder, *beside;
  int         exists;

  PetscFunctionBeginUser;
  if (!source || !strchr(source, '/') || *setting->value == '/') PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Exists(setting->value, &exists));
  if (exists) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSettingsJoin(settings, source, "", &folder));
  folder[strrchr(source, '/') - source + 1] = '\0';
  PetscCall(FbSettingsJoin(settings, folder, setting->value, &beside));
  PetscCall(Exists(beside, &exists));
  if (exists) setting->value = beside;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadText(FbReader *reader, const char source[], const char text[], PetscBool yaml)
{
  FbWord *words;

  PetscFunctionBeginUser;
  if (yaml) PetscCall(FbReadYaml(reader, source, text));
  else {
    PetscCall(FbWordsFromText(reader->settings, source, text, &words));
    reader->depth++;
    PetscCall(FbReadWords(reader, words));
    reader->depth--;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces ${NAME}, as PETSc does in the name of an options file. It crashes if the brace is not closed. */
static PetscErrorCode Expand(FbSettings *settings, FbSetting *request)
{
  char expanded[PETSC_MAX_PATH_LEN], *path;
  int  usable = strlen(request->value) < sizeof expanded / 2;

  PetscFunctionBeginUser;
  for (const char *at = request->value; (at = strstr(at, "${")); at++) usable &= strchr(at, '}') != NULL;
  if (!usable || PetscStrreplace(PETSC_COMM_WORLD, request->value, expanded, sizeof expanded))
    PetscCall(FbRefuse(request->origin, "%s: '%.80s' is too long, or has a ${VARIABLE} that is not set; check the path",
                       request->name, request->value));
  PetscCall(FbSettingsJoin(settings, expanded, "", &path));
  if (FbEndsWith(path, ":yaml")) path[strlen(path) - strlen(":yaml")] = '\0';
  request->value = path;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFetchFile(FbReader *reader, FbSetting *request, PetscBool search, char *text[])
{
  FbSettings *settings = reader->settings;
  char        place[1024], *label, *fetched = NULL;

  PetscFunctionBeginUser;
  if (reader->depth >= FB_MAX_DEPTH || settings->file_count == FB_MAX_FILES)
    PetscCall(FbRefuse(request->origin,
                       "%s: more than %d files, or nested more than %d deep; check whether '%s' includes itself",
                       request->name, FB_MAX_FILES, FB_MAX_DEPTH, request->value));
  PetscCall(Expand(settings, request));
  if (search) PetscCall(FbLocateInput(settings, request));
  settings->files[settings->file_count++] = request->value;
  FbOriginDescribe(request->origin, place, sizeof place);
  PetscCall(FbSettingsJoin(settings, place, request->name, &label));
  PetscCall(FbTextRead((FbFile){PETSC_COMM_WORLD, label, request->value}, MAX_MEGABYTES, &fetched));
  PetscCall(FbSettingsJoin(settings, fetched, "", text));
  PetscCall(PetscFree(fetched));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadFile(FbReader *reader, FbSetting request)
{
  char *name, *text;

  PetscFunctionBeginUser;
  PetscCall(FbSettingsJoin(reader->settings, request.value, "", &name));
  FbLowerCase(name);
  PetscCall(FbFetchFile(reader, &request, PETSC_TRUE, &text));

  const int yaml = FbEndsWith(request.name, "_yaml") || FbEndsWith(name, ":yaml") || FbEndsWith(name, ".yaml") ||
                   FbEndsWith(name, ".yml") || FbEndsWith(name, ".json") || FbStartsWith(text, "%YAML ") ||
                   FbStartsWith(text, "---");
  PetscCall(ReadText(reader, request.value, text, (PetscBool)yaml));
  PetscFunctionReturn(PETSC_SUCCESS);
}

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

    PetscCall(Exists(paths[i], &exists));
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
    error = ReadText(&reader, FbEnvironmentNames[k], text ? text : value, (PetscBool)(k == 1));
    PetscCall(PetscFree(text));
    PetscCall(error);
  }
  PetscCall(FbReadWords(&reader, words));
  PetscFunctionReturn(PETSC_SUCCESS);
}
