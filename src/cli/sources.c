#include "cli/reader.h"

#include "cli/catalogue.h"
#include "io/text.h"

#include <strings.h>
#include <sys/stat.h>

enum { MAX_DEPTH = 16, MAX_MEGABYTES = 1 };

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

static PetscErrorCode ReadDatabase(FbReader *reader, PetscOptions database, const char source[], const char text[])
{
  PetscErrorCode error = PETSC_SUCCESS;
  PetscInt       count;
  PetscBool      help;
  char         **names, **values, *name, *value;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(database, &count, &names, &values));
  for (PetscInt i = 0; i < count && !error; i++) {
    PetscCall(FbSettingsJoin(reader->settings, "-", names[i], &name));
    PetscCall(FbSettingsJoin(reader->settings, values[i] ? values[i] : "", "", &value));
    error = FbReadPair(reader, (FbSetting){name, *value ? value : NULL, {source, YamlLine(text, names[i])}});
  }
  PetscCall(PetscOptionsLeftRestore(database, &count, &names, &values));
  PetscCall(error);
  PetscCall(PetscOptionsHasHelp(database, &help)); /* which PETSc counts as used */
  if (help) PetscCall(FbReadPair(reader, (FbSetting){"-help", NULL, {source, 0}}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadYaml(FbReader *reader, const char source[], const char text[])
{
  PetscOptions   database;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  if (++reader->depth > MAX_DEPTH)
    PetscCall(FbRefuse((FbOrigin){source, 0}, "options nest more than %d deep", MAX_DEPTH));
  PetscCall(PetscOptionsCreate(&database));
  if (PetscOptionsInsertStringYAML(database, text))
    error = FbRefuse((FbOrigin){source, 0}, "this is not YAML that PETSc can read; write name: value, indent with "
                                            "spaces, and put formulas in quotes");
  else error = ReadDatabase(reader, database, source, text);
  PetscCall(PetscOptionsDestroy(&database));
  PetscCall(error);
  reader->depth--;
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

/* Replaces ${NAME}, as PETSc does in the name of an options file. */
static PetscErrorCode Expand(FbSettings *settings, const FbSetting *request, char *path[])
{
  char expanded[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  if (strlen(request->value) >= sizeof expanded / 2 ||
      PetscStrreplace(PETSC_COMM_WORLD, request->value, expanded, sizeof expanded))
    PetscCall(FbRefuse(request->origin, "%s: '%.80s' is too long, or has a ${VARIABLE} that is not set; check the path",
                       request->name, request->value));
  PetscCall(FbSettingsJoin(settings, expanded, "", path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadFile(FbReader *reader, FbSetting request)
{
  FbSettings    *settings = reader->settings;
  char           place[1024], *label, *path, *text = NULL;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  if (reader->depth >= MAX_DEPTH || settings->file_count == FB_MAX_FILES)
    PetscCall(FbRefuse(request.origin,
                       "%s: more than %d files, or nested more than %d deep; check whether '%s' includes itself",
                       request.name, FB_MAX_FILES, MAX_DEPTH, request.value));
  PetscCall(Expand(settings, &request, &path));

  const int marked = FbEndsWith(path, ":yaml");
  if (marked) path[strlen(path) - strlen(":yaml")] = '\0';
  request.value = path;
  PetscCall(FbLocateInput(settings, &request));
  settings->files[settings->file_count++] = request.value;
  FbOriginDescribe(request.origin, place, sizeof place);
  PetscCall(FbSettingsJoin(settings, place, request.name, &label));
  PetscCall(FbTextRead((FbFile){PETSC_COMM_WORLD, label, request.value}, MAX_MEGABYTES, &text));
  error = ReadText(reader, request.value, text,
                   (PetscBool)(marked || FbEndsWith(request.name, "_yaml") || FbEndsWith(path, ".yaml") ||
                               FbEndsWith(path, ".yml") || FbEndsWith(path, ".json") || FbStartsWith(text, "%YAML ") ||
                               FbStartsWith(text, "---")));
  PetscCall(PetscFree(text));
  PetscCall(error);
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
