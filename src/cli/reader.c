#include "cli/reader.h"

#include "cli/catalogue.h"
#include "cli/fetch.h"
#include "cli/values.h"
#include "cli/yaml.h"

#include <strings.h>

enum { MAX_NAME = 200 };

static PetscBool IsDirective(const char name[])
{
  return (PetscBool)(!strcmp(name, "-options_file") || !strcmp(name, "-options_file_yaml") ||
                     !strcmp(name, "-options_string_yaml") || !strcmp(name, "-prefix_push") ||
                     !strcmp(name, "-prefix_pop"));
}

static const char *Prefix(const FbReader *reader)
{
  return reader->prefix_count ? reader->prefixes[reader->prefix_count - 1] : "-";
}

/* The name as it goes into the database: in lower case, with one dash, after prefixes and aliases. */
static PetscErrorCode Resolve(FbReader *reader, FbSetting *setting)
{
  const char *bare = setting->name + (setting->name[1] == '-');
  char       *name, *typed;

  PetscFunctionBeginUser;
  PetscCall(FbSettingsJoin(reader->settings, bare, "", &name));
  FbLowerCase(name);
  PetscCall(FbSettingsJoin(reader->settings, IsDirective(name) ? "-" : Prefix(reader), bare + 1, &typed));
  PetscCall(FbSettingsJoin(reader->settings, typed, "", &name));
  FbLowerCase(name);
  if (strlen(name) > MAX_NAME || !FbWordIsName(&(FbWord){.text = name}))
    PetscCall(FbRefuse(setting->origin,
                       "'%.80s' cannot be an option; a name has up to %d letters, digits and underscores", typed,
                       MAX_NAME));
  for (size_t k = 1; name[k]; k++)
    if (name[k] == '-') name[k] = typed[k] = '_';
  PetscCall(FbSettingsNoteTyped(reader->settings, typed));
  setting->name = strcmp(name, "-h") != 0 ? name : "-help";
  for (int i = 0; i < reader->alias_count; i++)
    if (!strcmp(name, reader->aliases[i][0])) setting->name = reader->aliases[i][1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyDirective(FbReader *reader, FbSetting setting)
{
  char *prefix;

  PetscFunctionBeginUser;
  if (!strcmp(setting.name, "-prefix_pop")) {
    if (!reader->prefix_count || setting.value)
      PetscCall(FbRefuse(setting.origin, "-prefix_pop: it takes no value, and must follow a -prefix_push"));
    reader->prefix_count--;
  } else if (!setting.value || !*setting.value)
    PetscCall(FbRefuse(setting.origin, "%s: the value is missing; write it after the name", setting.name));
  else if (!strcmp(setting.name, "-prefix_push")) {
    if (reader->prefix_count == FB_MAX_PREFIXES || strlen(setting.value) > MAX_NAME)
      PetscCall(FbRefuse(setting.origin, "-prefix_push: the prefix is too long; check for a missing -prefix_pop"));
    PetscCall(FbSettingsJoin(reader->settings, Prefix(reader), setting.value, &prefix));
    reader->prefixes[reader->prefix_count++] = prefix;
  } else if (!strcmp(setting.name, "-options_string_yaml"))
    PetscCall(FbReadText(reader, setting.name, setting.value, PETSC_TRUE));
  else PetscCall(FbReadFile(reader, setting));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The form in which an option gives this curve: 1 for one formula, 2 for a file, 3 for two formulas; else 0. */
static int FormOf(const char name[], const char curve[])
{
  const char *rest = FbStartsWith(name, curve) ? name + strlen(curve) : "?";

  return !*rest ? 1 : !strcmp(rest, "_file") ? 2 : !strcmp(rest, "_x") || !strcmp(rest, "_y") ? 3 : 0;
}

/* A later form of a curve overrides the others. Two forms in one source are refused. */
static PetscErrorCode OverrideOtherForms(FbSettings *settings, const FbSetting *setting)
{
  const char *curve = FbStartsWith(setting->name, "-fb_fixed") ? "-fb_fixed_curve" : "-fb_initial_curve";
  const int   form  = FormOf(setting->name, curve);

  PetscFunctionBeginUser;
  for (int i = settings->count - 1; i >= 0 && form; i--) {
    const FbSetting *other = &settings->list[i];

    if (!FormOf(other->name, curve) || FormOf(other->name, curve) == form) continue;
    if (other->origin.source == setting->origin.source)
      PetscCall(FbRefuse(setting->origin, "%s: %s gives the same curve; keep one of them", setting->name, other->name));
    FbSettingsRemove(settings, other->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Accept(FbReader *reader, FbSetting setting)
{
  PetscFunctionBeginUser;
  if (IsDirective(setting.name)) PetscCall(ApplyDirective(reader, setting));
  else {
    PetscCall(FbSettingNormalise(reader->settings, &setting));
    if (FbKindOf(setting.name) == FB_OPTION_INPUT) PetscCall(FbLocateInput(reader->settings, &setting));
    PetscCall(OverrideOtherForms(reader->settings, &setting));
    PetscCall(FbSettingsPut(reader->settings, setting));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the word is part of the value, of which `last` is the part before it, if any. */
static PetscBool InValue(FbOptionKind kind, const FbWord *word, const FbWord *last)
{
  if (FbIsFormula(kind)) return FbWordContinuesFormula(word, last);
  if (!word->text || word->starts_line || FbWordIsName(word)) return PETSC_FALSE;
  return (PetscBool)(!last || FbEndsWith(last->text, ",") || *word->text == ',');
}

/* Reads the option that starts at `*word`, and moves past it. */
static PetscErrorCode ReadOption(FbReader *reader, const FbWord **word)
{
  FbSetting     setting = {(*word)->text, NULL, (*word)->origin};
  const FbWord *first = *word + 1, *end = first;
  size_t        size = 1;
  PetscInt      most_values;
  char         *value;

  PetscFunctionBeginUser;
  PetscCall(Resolve(reader, &setting));
  PetscCall(FbOptionGetLimits(setting.name, NULL, NULL, &most_values));

  const FbOptionKind kind = FbKindOf(setting.name);
  const int          path = FbIsPath(kind) || FbStartsWith(setting.name, "-options_file");
  for (; InValue(kind, end, end > first ? end - 1 : NULL); end++) size += strlen(path ? end->typed : end->text) + 1;
  PetscCall(FbSettingsAllocate(reader->settings, size, (void *)&value));
  if (end > first) setting.value = value;
  for (const FbWord *part = first; part < end; part++) {
    if (part > first && kind) *value++ = ' ';
    value = stpcpy(value, path ? part->typed : part->text);
  }
  /* An unknown name of ours is the likelier mistake, and Accept() reports it. */
  if (end->text && !end->starts_line && !FbWordIsName(end) && (kind || !FbStartsWith(setting.name, "-fb_")))
    PetscCall(FbRefuse(
        end->origin, "%s: '%.80s' is surplus after the value '%.80s'; %s", setting.name, end->text, setting.value,
        most_values > 1 ? "separate values with commas" : "remove it, or quote a value that has spaces"));
  PetscCall(Accept(reader, setting));
  *word = end;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* alias -new -old */
static PetscErrorCode ReadAlias(FbReader *reader, const FbWord **word)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    const FbWord *name    = *word + 1 + k;
    FbSetting     setting = {name->text, NULL, name->origin};

    if (!FbWordIsName(name) || name->starts_line || reader->alias_count == FB_MAX_ALIASES)
      PetscCall(FbRefuse((*word)->origin, "write alias -new_name -old_name, at most %d times", FB_MAX_ALIASES));
    PetscCall(Resolve(reader, &setting));
    reader->aliases[reader->alias_count][k] = setting.name;
  }
  reader->alias_count++;
  *word += 3;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadWords(FbReader *reader, const FbWord words[])
{
  PetscFunctionBeginUser;
  while (words->text) {
    if (FbWordIsName(words)) PetscCall(ReadOption(reader, &words));
    else if (words->starts_line && !strcasecmp(words->text, "alias")) PetscCall(ReadAlias(reader, &words));
    else
      PetscCall(FbRefuse(words->origin, "'%.80s' is a stray word; an option is written -name value, %s", words->text,
                         words->origin.source ? "on one line, and a comment starts with #"
                                              : "and a file of them is read with -options_file FILE"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadYaml(FbReader *reader, const char source[], const char text[])
{
  FbSetting *pairs;

  PetscFunctionBeginUser;
  PetscCall(FbYamlParse(reader->settings, reader->depth, source, text, &pairs));
  for (FbSetting *pair = pairs; pair->name; pair++) {
    PetscCall(Resolve(reader, pair));
    PetscCall(Accept(reader, *pair));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadText(FbReader *reader, const char source[], const char text[], PetscBool yaml)
{
  FbWord *words;

  PetscFunctionBeginUser;
  reader->depth++;
  if (yaml) PetscCall(ReadYaml(reader, source, text));
  else {
    PetscCall(FbWordsFromText(reader->settings, source, text, &words));
    PetscCall(FbReadWords(reader, words));
  }
  reader->depth--;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReadFile(FbReader *reader, FbSetting request)
{
  char *name, *text;

  PetscFunctionBeginUser;
  PetscCall(FbSettingsJoin(reader->settings, request.value, "", &name));
  FbLowerCase(name);
  PetscCall(FbFetchFile(reader->settings, reader->depth, &request, PETSC_TRUE, &text));

  const int yaml = FbEndsWith(request.name, "_yaml") || FbEndsWith(name, ":yaml") || FbEndsWith(name, ".yaml") ||
                   FbEndsWith(name, ".yml") || FbEndsWith(name, ".json") || FbStartsWith(text, "%YAML ") ||
                   FbStartsWith(text, "---");
  PetscCall(FbReadText(reader, request.value, text, (PetscBool)yaml));
  PetscFunctionReturn(PETSC_SUCCESS);
}
