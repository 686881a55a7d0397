#include "base/memo.h"

#include <jansson.h>

PetscErrorCode FbMemoCreate(const FbMemo *earlier, FbMemo *memo)
{
  PetscFunctionBeginUser;
  *memo = (FbMemo){.records = earlier ? json_copy(earlier->records) : json_object()};
  PetscCheck(memo->records, PETSC_COMM_SELF, PETSC_ERR_MEM, "no room for a checkpoint");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoRequire(const FbMemo *memo, int condition, const char name[])
{
  PetscFunctionBeginUser;
  PetscCheck(condition, memo->file.comm, PETSC_ERR_FILE_READ,
             "%s: the checkpoint in '%s' is damaged, or of another release: \"%s\" does not fit; remove the file to "
             "start afresh",
             memo->file.option, memo->file.path, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoParse(FbFile file, const char text[], FbMemo *memo)
{
  PetscFunctionBeginUser;
  *memo = (FbMemo){.records = json_loads(text, 0, NULL), .file = file};
  PetscCall(FbMemoRequire(memo, json_is_object(memo->records), "JSON"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoPrint(const FbMemo *memo, char *text[])
{
  PetscFunctionBeginUser;
  char *printed = json_dumps(memo->records, JSON_COMPACT);

  PetscCheck(printed, PETSC_COMM_SELF, PETSC_ERR_MEM, "no room for a checkpoint");
  const PetscErrorCode error = PetscStrallocpy(printed, text);

  free(printed);
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoDestroy(FbMemo *memo)
{
  PetscFunctionBeginUser;
  json_decref(memo->records);
  for (int k = 0; k < FB_MEMO_VECTORS; k++) PetscCall(VecDestroy(&memo->vectors[k]));
  *memo = (FbMemo){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Set(FbMemo *memo, const char name[], json_t *record)
{
  PetscFunctionBeginUser;
  PetscCheck(!json_object_set_new(memo->records, name, record), PETSC_COMM_SELF, PETSC_ERR_MEM,
             "no room for a checkpoint");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* JSON has no number for a real that is not finite. */
static json_t *EncodeReals(size_t count, const PetscReal values[])
{
  json_t *list = json_array();

  for (size_t k = 0; k < count; k++)
    (void)json_array_append_new(list, isfinite(values[k]) ? json_real(values[k])
                                      : isnan(values[k])  ? json_string("nan")
                                                          : json_string(values[k] > 0 ? "inf" : "-inf"));
  return list;
}

static PetscBool DecodeReals(const json_t *list, size_t count, PetscReal values[])
{
  if (!json_is_array(list) || json_array_size(list) != count) return PETSC_FALSE;
  for (size_t k = 0; k < count; k++) {
    const json_t *value = json_array_get(list, k);

    if (!json_is_number(value) && !json_is_string(value)) return PETSC_FALSE;
    values[k] = json_is_number(value) ? json_number_value(value) : strtod(json_string_value(value), NULL);
  }
  return PETSC_TRUE;
}

/* A text that was cut to its room may end within a character. */
static json_t *EncodeText(const char text[])
{
  json_t *json = NULL;

  for (size_t cut = 0; !json; cut++) json = json_stringn(text, strlen(text) - cut);
  return json;
}

/* PetscInt, PetscBool and enums have widths that depend on the build. */
typedef union {
  int8_t  narrow;
  int32_t plain;
  int64_t wide;
} Integer;

static json_t *Encode(const FbMemoField *field, const void *member)
{
  Integer integer = {0};

  if (field->type == FB_MEMO_REALS) return EncodeReals(field->size / sizeof(PetscReal), member);
  if (field->type == FB_MEMO_TEXT) return EncodeText(member);
  memcpy(&integer, member, field->size);
  return json_integer(field->size == 1 ? (int)integer.narrow : field->size == 4 ? integer.plain : integer.wide);
}

static PetscBool Decode(const json_t *json, const FbMemoField *field, void *member)
{
  const json_int_t value   = json_integer_value(json);
  Integer          integer = {.wide = value};

  if (field->type == FB_MEMO_REALS) return DecodeReals(json, field->size / sizeof(PetscReal), member);
  if (field->type == FB_MEMO_TEXT)
    return (PetscBool)(json_is_string(json) && snprintf(member, field->size, "%s", json_string_value(json)) >= 0);
  if (field->size == 1) integer.narrow = (int8_t)value;
  if (field->size == 4) integer.plain = (int32_t)value;
  memcpy(member, &integer, field->size);
  return (PetscBool)json_is_integer(json);
}

PetscErrorCode FbMemoStructs(FbMemo *memo, const char name[], const FbMemoField fields[], PetscInt count,
                             size_t item_size, void *items)
{
  PetscFunctionBeginUser;
  if (!memo->records) PetscFunctionReturn(PETSC_SUCCESS);
  if (!FbMemoReads(memo)) PetscCall(Set(memo, name, json_array()));
  json_t *list = json_object_get(memo->records, name);

  for (size_t k = 0; k < (size_t)count; k++) {
    if (!FbMemoReads(memo)) (void)json_array_append_new(list, json_object());
    json_t *item = json_array_get(list, k);

    for (const FbMemoField *field = fields; field->name; field++) {
      void *member = (char *)items + k * item_size + field->offset;

      if (!FbMemoReads(memo)) (void)json_object_set_new(item, field->name, Encode(field, member));
      else PetscCall(FbMemoRequire(memo, Decode(json_object_get(item, field->name), field, member), name));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoStruct(FbMemo *memo, const char name[], const FbMemoField fields[], void *item)
{
  return FbMemoStructs(memo, name, fields, 1, 0, item);
}

PetscErrorCode FbMemoReals(FbMemo *memo, const char name[], PetscInt count, PetscReal values[])
{
  PetscFunctionBeginUser;
  if (FbMemoReads(memo))
    PetscCall(FbMemoRequire(memo, DecodeReals(json_object_get(memo->records, name), (size_t)count, values), name));
  else if (memo->records) PetscCall(Set(memo, name, EncodeReals((size_t)count, values)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoCount(FbMemo *memo, const char name[], PetscInt *count)
{
  PetscFunctionBeginUser;
  if (!FbMemoReads(memo)) PetscFunctionReturn(PETSC_SUCCESS);
  const json_t *list = json_object_get(memo->records, name);

  PetscCall(FbMemoRequire(memo, json_is_array(list), name));
  *count = (PetscInt)json_array_size(list);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoText(FbMemo *memo, const char name[], const char *text[])
{
  PetscFunctionBeginUser;
  if (FbMemoReads(memo)) {
    *text = json_string_value(json_object_get(memo->records, name));
    PetscCall(FbMemoRequire(memo, *text != NULL, name));
  } else if (memo->records) PetscCall(Set(memo, name, EncodeText(*text)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
