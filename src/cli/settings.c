#include "cli/settings.h"

#include <stdarg.h>
#include <stddef.h>
#include <strings.h>

struct FbBlock {
  struct FbBlock *next;
  max_align_t     data[];
};

struct FbSpelling {
  struct FbSpelling *next;
  const char        *typed;
};

PetscErrorCode FbSettingsAllocate(FbSettings *settings, size_t size, void *pointer)
{
  struct FbBlock *block = calloc(1, sizeof *block + size);

  PetscFunctionBeginUser;
  PetscCheck(block, PETSC_COMM_SELF, PETSC_ERR_MEM, "no room for the options");
  block->next      = settings->blocks;
  settings->blocks = block;

  const void *data = block->data;
  memcpy(pointer, (const void *)&data, sizeof data);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSettingsJoin(FbSettings *settings, const char head[], const char tail[], char *joined[])
{
  const size_t size = strlen(head) + strlen(tail) + 1;

  PetscFunctionBeginUser;
  PetscCall(FbSettingsAllocate(settings, size, (void *)joined));
  (void)snprintf(*joined, size, "%s%s", head, tail);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbSettingsFree(FbSettings *settings)
{
  while (settings->blocks) {
    struct FbBlock *next = settings->blocks->next;

    free(settings->blocks);
    settings->blocks = next;
  }
  settings->count = settings->file_count = 0;
  settings->spellings                    = NULL;
}

const FbSetting *FbSettingsFind(const FbSettings *settings, const char name[])
{
  for (int i = 0; i < settings->count; i++)
    if (!strcasecmp(name, settings->list[i].name)) return &settings->list[i];
  return NULL;
}

void FbSettingsRemove(FbSettings *settings, const char name[])
{
  const FbSetting *found = FbSettingsFind(settings, name);

  if (!found) return;
  settings->count--;
  for (ptrdiff_t i = found - settings->list; i < settings->count; i++) settings->list[i] = settings->list[i + 1];
}

PetscErrorCode FbSettingsPut(FbSettings *settings, FbSetting setting)
{
  PetscFunctionBeginUser;
  FbSettingsRemove(settings, setting.name);
  if (settings->count == FB_MAX_SETTINGS)
    PetscCall(FbRefuse(setting.origin, "%s: there can be at most %d different options; merge some definitions",
                       setting.name, FB_MAX_SETTINGS));
  else settings->list[settings->count++] = setting;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSettingsNoteTyped(FbSettings *settings, const char typed[])
{
  struct FbSpelling *spelling = NULL;

  PetscFunctionBeginUser;
  PetscCall(FbSettingsAllocate(settings, sizeof *spelling, (void *)&spelling));
  *spelling           = (struct FbSpelling){settings->spellings, typed};
  settings->spellings = spelling;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Typed(const FbSettings *settings, const char name[], size_t length)
{
  for (const struct FbSpelling *spelling = settings->spellings; spelling; spelling = spelling->next)
    if (!strncasecmp(spelling->typed, name, length) && !spelling->typed[length]) return spelling->typed;
  return name;
}

const char *FbSettingsTyped(const FbSettings *settings, const char name[])
{
  return Typed(settings, name, strlen(name));
}

void FbSettingsRespell(const FbSettings *settings, char text[])
{
  for (char *word = text; *word; word += *word != '\0') {
    const size_t length = strcspn(word, " :;,.?'\"\n");

    if (*word == '-') memmove(word, Typed(settings, word, length), length);
    word += length;
  }
}

void FbOriginDescribe(FbOrigin origin, char text[], size_t size)
{
  if (!origin.source) *text = '\0';
  else if (!origin.line) (void)snprintf(text, size, "%s: ", origin.source);
  else (void)snprintf(text, size, "%s:%d: ", origin.source, origin.line);
}

PetscErrorCode FbRefuse(FbOrigin origin, const char format[], ...)
{
  char    place[1024], cause[1000];
  va_list arguments;

  PetscFunctionBeginUser;
  FbOriginDescribe(origin, place, sizeof place);
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s", place, cause);
}
