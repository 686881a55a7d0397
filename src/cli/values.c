#include "cli/values.h"

#include "cli/catalogue.h"
#include "cli/words.h"

#include <errno.h>
#include <math.h>

enum { MAX_DEFINED_NAME = 63 };

/* Typographic quotes mean nothing to a shell, which passes them on. */
static char *Unquote(char text[])
{
  const size_t length = strlen(text);

  if (length < 2 || !strchr("\"'", *text) || text[length - 1] != *text) return text;
  text[length - 1] = '\0';
  return FbTrim(text + 1);
}

/* Whether the word is one of those between `separator`s, in either case. */
static PetscBool IsAmong(const char word[], const char list[], char separator)
{
  return (PetscBool)(FbWordIndex(word, strlen(word), list, separator) >= 0);
}

static PetscErrorCode CheckName(const FbSetting *setting, const char name[])
{
  const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789");

  PetscFunctionBeginUser;
  if (!length || name[length] || length > MAX_DEFINED_NAME || (*name >= '0' && *name <= '9'))
    PetscCall(FbRefuse(setting->origin,
                       "%s: '%.80s' cannot be a name; use up to %d letters, digits and underscores, a letter first",
                       setting->name, name, MAX_DEFINED_NAME));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checks an integer or a choice, and moves `item` past a plus sign and leading zeros. */
static PetscErrorCode CheckItem(const FbSetting *setting, char *item[])
{
  const char     *choices = FbTextOf(setting->name, "argument");
  PetscInt        least, greatest, most;
  char           *end;
  const long long number = strtoll(*item, &end, 10);

  PetscFunctionBeginUser;
  PetscCall(FbOptionGetLimits(setting->name, &least, &greatest, &most));
  if (FbKindOf(setting->name) == FB_OPTION_CHOICE) {
    if (**item == '+' && number > 0) ++*item;
    if (!IsAmong(*item, choices, '|'))
      PetscCall(
          FbRefuse(setting->origin, "%s: '%.80s' is not a choice; write one of %s", setting->name, *item, choices));
  } else {
    if (end == *item || *end || number < least || number > greatest)
      PetscCall(FbRefuse(setting->origin, "%s: '%.80s' is %s; write a whole number from %d to %d%s", setting->name,
                         *item, end == *item || *end ? "not an integer" : "out of range", (int)least, (int)greatest,
                         most > 1 ? ", or several separated by commas" : ""));
    *item += strspn(*item, "+0");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NormaliseList(FbSettings *settings, FbSetting *setting, char text[])
{
  const size_t size = strlen(text) + 1;
  PetscInt     most;
  char        *list;

  PetscFunctionBeginUser;
  PetscCall(FbOptionGetLimits(setting->name, NULL, NULL, &most));
  PetscCall(FbSettingsAllocate(settings, size, (void *)&list));
  for (int count = 0; text; count++) {
    char *comma = strchr(text, ','), *item;

    if (comma && count + 1 == most)
      PetscCall(FbRefuse(setting->origin, "%s: '%.80s' has too many values; give at most %d", setting->name,
                         setting->value, (int)most));
    if (comma) *comma = '\0';
    item = FbTrim(text);
    PetscCall(CheckItem(setting, &item));
    if (FbStartsWith(setting->name, "-fb_study_") && IsAmong(item, list, ','))
      PetscCall(FbRefuse(setting->origin, "%s: %s is listed twice; remove one", setting->name, item));
    (void)snprintf(list + strlen(list), size - strlen(list), "%s%s", count ? "," : "", item);
    text = comma ? comma + 1 : NULL;
  }
  FbLowerCase(list);
  setting->value = list;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NormaliseOurs(FbSettings *settings, FbSetting *setting, FbOptionKind kind)
{
  const char *alone = FbTextOf(setting->name, "alone");
  char       *text;

  PetscFunctionBeginUser;
  if (FbStartsWith(setting->name, FB_LET))
    PetscCall(CheckName(setting, FbSettingsTyped(settings, setting->name) + strlen(FB_LET)));
  if (FbStartsWith(setting->name, FB_ZONE) && kind == FB_OPTION_INPUT)
    PetscCall(CheckName(setting, FbSettingsTyped(settings, setting->name) + strlen(FB_ZONE)));
  if (!setting->value) setting->value = alone ? alone : "";
  PetscCall(FbSettingsJoin(settings, setting->value, "", &text));
  text = Unquote(FbTrim(text));
  if (!*text)
    PetscCall(FbRefuse(setting->origin, "%s: the value is missing; write %s %s", setting->name, setting->name,
                       kind == FB_OPTION_FLAG ? "true" : FbTextOf(setting->name, "argument")));
  if (FbIsPath(kind)) {
    if (strlen(setting->value) >= PETSC_MAX_PATH_LEN)
      PetscCall(FbRefuse(setting->origin, "%s: the path is too long; the limit is %d bytes", setting->name,
                         PETSC_MAX_PATH_LEN - 1));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (kind == FB_OPTION_INTEGER || kind == FB_OPTION_CHOICE) PetscCall(NormaliseList(settings, setting, text));
  else if (kind != FB_OPTION_FLAG) setting->value = text;
  else if (IsAmong(text, "true yes on 1", ' ')) setting->value = "true";
  else if (IsAmong(text, "false no off 0", ' ')) setting->value = "false";
  else
    PetscCall(FbRefuse(setting->origin, "%s: '%.80s' is neither true nor false; write one of those, or nothing",
                       setting->name, text));
  if (kind == FB_OPTION_NAME) PetscCall(CheckName(setting, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checks one of PETSc's options by the last part of its name, since PETSc has no list of them, and would accept a
   missing number, NaN, and an integer that overflows. */
static PetscErrorCode NormaliseTheirs(FbSettings *settings, FbSetting *setting)
{
  const char     *last = strrchr(setting->name, '_'), *ending = last ? last + 1 : "";
  const PetscBool integer = IsAmong(ending, "it funcs restart levels overlap nev ncv mpd", ' ');
  const PetscBool real    = IsAmong(ending, "tol rtol atol stol divtol", ' ');
  const PetscBool type    = (PetscBool)!strcmp(ending, "type");
  char           *end;

  PetscFunctionBeginUser;
  if (setting->value && !*setting->value) setting->value = NULL;
  if (!setting->value) {
    if (integer || real || type)
      PetscCall(FbRefuse(setting->origin, "%s: the value is missing; write it after the name", setting->name));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  errno = 0;

  const double number = strtod(setting->value, &end);
  if (!*end &&
      (isnan(number) || (isinf(number) && (errno || real)) || (integer && fabs(number) > (double)PETSC_MAX_INT)))
    PetscCall(FbRefuse(setting->origin, "%s: '%.80s' is %s; write an ordinary number", setting->name, setting->value,
                       isnan(number) ? "not a number" : "too large"));
  if (type) {
    char *lower;

    PetscCall(FbSettingsJoin(settings, setting->value, "", &lower));
    FbLowerCase(lower);
    setting->value = lower;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The -fb_ option that a name matches but for a missing or mistyped prefix, or NULL. */
static const char *WithPrefixMended(const char name[])
{
  const char *ours;

  for (int k = 0; (ours = FbNameAt(k)); k++) {
    FbGuess guess = {.typed = name, .distance = 2};

    FbGuessConsider(&guess, ours);
    if (*guess.name || !strcmp(name + 1, ours + strlen("-fb_"))) return ours;
  }
  return NULL;
}

/* Refuses a misspelt -fb_ option. */
static PetscErrorCode CheckForeign(const FbSettings *settings, const FbSetting *setting)
{
  const PetscBool ours  = FbStartsWith(setting->name, "-fb_");
  const char     *meant = ours ? NULL : WithPrefixMended(setting->name);

  PetscFunctionBeginUser;
  if (ours) PetscCall(FbOptionSuggest(setting->name, &meant));
  if (FbStartsWith(setting->name, "-let_"))
    PetscCall(FbRefuse(setting->origin, "%s: there is no such option; did you mean -fb_%s? -help lists them all",
                       setting->name, FbSettingsTyped(settings, setting->name) + 1));
  if (meant)
    PetscCall(FbRefuse(setting->origin, "%s: there is no such option; did you mean %s? -help lists them all",
                       setting->name, meant));
  if (ours) PetscCall(FbRefuse(setting->origin, "%s: there is no such option; -help lists them all", setting->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSettingNormalise(FbSettings *settings, FbSetting *setting)
{
  const FbOptionKind kind = FbKindOf(setting->name);

  PetscFunctionBeginUser;
  if (kind) PetscCall(NormaliseOurs(settings, setting, kind));
  else {
    PetscCall(CheckForeign(settings, setting));
    PetscCall(NormaliseTheirs(settings, setting));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
