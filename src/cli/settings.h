/* The user's options, each with the place it came from. They live outside PETSc's heap, because they are read before
   the options that set that heap up can take effect. */
#ifndef FB_CLI_SETTINGS_H
#define FB_CLI_SETTINGS_H

#include "base/compat.h"

/* PETSc 3.18 holds 512 options, and its solvers add some of their own. */
enum { FB_MAX_SETTINGS = 450, FB_MAX_FILES = 100 };

typedef struct {
  const char *source; /* a file or an environment variable, at one address per reading; NULL for the command line */
  int         line;   /* 0 if it is not known */
} FbOrigin;

typedef struct {
  const char *name;  /* in lower case, with its dash */
  const char *value; /* or NULL */
  FbOrigin    origin;
} FbSetting;

/* Starts out as zeros. Every rank has the same. */
typedef struct {
  int                count, file_count;
  FbSetting          list[FB_MAX_SETTINGS]; /* in the order in which they were last given */
  const char        *files[FB_MAX_FILES];   /* the options files that were read */
  struct FbSpelling *spellings;             /* the latest first */
  struct FbBlock    *blocks;
} FbSettings;

/* Zeroed memory, and the concatenation of two strings, that last until FbSettingsFree(). */
PetscErrorCode FbSettingsAllocate(FbSettings *settings, size_t size, void *pointer);
PetscErrorCode FbSettingsJoin(FbSettings *settings, const char head[], const char tail[], char *joined[]);
void           FbSettingsFree(FbSettings *settings);

/* Replaces a setting of the same name. The strings are not copied. */
PetscErrorCode   FbSettingsPut(FbSettings *settings, FbSetting setting);
void             FbSettingsRemove(FbSettings *settings, const char name[]);
const FbSetting *FbSettingsFind(const FbSettings *settings, const char name[]);

/* Messages spell an option as it was last typed. NoteTyped records a spelling, without a copy; Typed returns it, or
   else the name itself; Respell restores it for every option that a text names. */
PetscErrorCode FbSettingsNoteTyped(FbSettings *settings, const char typed[]);
const char    *FbSettingsTyped(const FbSettings *settings, const char name[]);
void           FbSettingsRespell(const FbSettings *settings, char text[]);

/* Writes "file:line: ", or as much of it as is known. */
void FbOriginDescribe(FbOrigin origin, char text[], size_t size);

/* Raises PETSC_ERR_USER_INPUT, with the origin before the message. */
PetscErrorCode FbRefuse(FbOrigin origin, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

#endif
