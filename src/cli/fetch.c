#include "cli/fetch.h"

#include "base/spelling.h"
#include "base/text.h"

#include <sys/stat.h>

enum { MAX_MEGABYTES = 1 };

PetscErrorCode FbFileExists(const char path[], int *exists)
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
  PetscCall(FbFileExists(setting->value, &exists));
  if (exists) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSettingsJoin(settings, source, "", &folder));
  folder[strrchr(source, '/') - source + 1] = '\0';
  PetscCall(FbSettingsJoin(settings, folder, setting->value, &beside));
  PetscCall(FbFileExists(beside, &exists));
  if (exists) setting->value = beside;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces ${NAME}, as PETSc does in the name of an options file. PetscStrreplace() crashes on an unclosed brace. */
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

PetscErrorCode FbFetchFile(FbSettings *settings, int depth, FbSetting *request, PetscBool search, char *text[])
{
  char place[1024], *label, *fetched = NULL;

  PetscFunctionBeginUser;
  if (depth >= FB_MAX_DEPTH || settings->file_count == FB_MAX_FILES)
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
