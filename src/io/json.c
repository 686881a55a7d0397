#include "io/json.h"

#include "io/literal.h"

#include <math.h>

enum { MAX_DEPTH = 32 };

static void SkipSpace(FbJson *json)
{
  while (!json->failed && *json->next && strchr(" \t\r\n", *json->next)) json->next++;
}

PetscBool FbJsonAccept(FbJson *json, const char token[])
{
  SkipSpace(json);
  if (json->failed || strncmp(json->next, token, strlen(token)) != 0) return PETSC_FALSE;
  json->next += strlen(token);
  return PETSC_TRUE;
}

void FbJsonExpect(FbJson *json, const char token[])
{
  if (!FbJsonAccept(json, token)) json->failed = PETSC_TRUE;
}

void FbJsonOpen(FbJson *json, const char bracket[])
{
  FbJsonExpect(json, bracket);
  json->just_opened = PETSC_TRUE;
}

static PetscBool Continues(FbJson *json, const char closing[])
{
  const PetscBool first = json->just_opened;

  json->just_opened = PETSC_FALSE;
  if (FbJsonAccept(json, closing)) return PETSC_FALSE;
  if (!first) FbJsonExpect(json, ",");
  return (PetscBool)!json->failed;
}

PetscBool FbJsonNextItem(FbJson *json)
{
  return Continues(json, "]");
}

PetscBool FbJsonNextKey(FbJson *json, char key[], size_t size)
{
  if (!Continues(json, "}")) return PETSC_FALSE;
  (void)FbJsonString(json, key, size);
  FbJsonExpect(json, ":");
  return (PetscBool)!json->failed;
}

/* The value of an escape \uXXXX, or 0 if there is none. */
static unsigned TakeCodeUnit(FbJson *json)
{
  char digits[5] = "";

  if (strncmp(json->next, "\\u", 2) != 0) return 0;
  strncat(digits, json->next + 2, 4);
  if (strspn(digits, "0123456789abcdefABCDEF") < 4) return 0;
  json->next += 6;
  return (unsigned)strtoul(digits, NULL, 16);
}

/* Gives the next character of a string as UTF-8 and returns its length, which is 0 if it is malformed. */
static int TakeCharacter(FbJson *json, char bytes[4])
{
  static const char escapes[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";

  if (*json->next != '\\') {
    const int length = (unsigned char)*json->next < ' ' ? 0 : FbUtf8Length(json->next);

    memcpy(bytes, json->next, (size_t)length);
    json->next += length;
    return length;
  }
  const char *escape = json->next[1] ? strchr(escapes, json->next[1]) : NULL;
  if (escape) {
    bytes[0] = meanings[escape - escapes];
    json->next += 2;
    return 1;
  }
  unsigned code = TakeCodeUnit(json);
  if (code >= 0xD800 && code <= 0xDFFF) { /* half of a surrogate pair */
    const unsigned low = TakeCodeUnit(json);

    if (code >= 0xDC00 || low < 0xDC00 || low > 0xDFFF) return 0;
    code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
  }
  const int length = (code > 0) + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  for (int i = length - 1; i > 0; i--, code >>= 6) bytes[i] = (char)(0x80 | (code & 0x3F));
  bytes[0] = (char)(length > 1 ? (0xF00u >> length | code) & 0xFF : code);
  return length;
}

size_t FbJsonString(FbJson *json, char text[], size_t size)
{
  size_t length = 0;

  FbJsonExpect(json, "\"");
  while (!json->failed && *json->next != '"') {
    char      bytes[4];
    const int count = TakeCharacter(json, bytes);

    if (!count) json->failed = PETSC_TRUE;
    for (int i = 0; i < count; i++, length++)
      if (length < size) text[length] = bytes[i];
  }
  FbJsonExpect(json, "\"");
  if (size) text[PetscMin(length, size - 1)] = '\0';
  return length;
}

PetscReal FbJsonReal(FbJson *json)
{
  char *end;

  if (FbJsonAccept(json, "null") || json->failed) return NAN;
  const size_t length = strspn(json->next, "0123456789+-.eE"); /* strtod() would also take "inf" and "0x1" */
  const double value  = strtod(json->next, &end);
  if (length && end == json->next + length && isfinite(value)) json->next = end;
  else json->failed = PETSC_TRUE;
  return value;
}

PetscInt FbJsonInteger(FbJson *json)
{
  const double value = FbJsonReal(json);

  if (fabs(value) < (double)PETSC_MAX_INT && value == floor(value)) return (PetscInt)value;
  json->failed = PETSC_TRUE;
  return 0;
}

PetscBool FbJsonBool(FbJson *json)
{
  if (FbJsonAccept(json, "true")) return PETSC_TRUE;
  FbJsonExpect(json, "false");
  return PETSC_FALSE;
}

static void Skip(FbJson *json, int depth)
{
  SkipSpace(json);
  if (depth > MAX_DEPTH) json->failed = PETSC_TRUE;
  switch (*json->next) {
  case '{':
    for (FbJsonOpen(json, "{"); FbJsonNextKey(json, NULL, 0);) Skip(json, depth + 1);
    break;
  case '[':
    for (FbJsonOpen(json, "["); FbJsonNextItem(json);) Skip(json, depth + 1);
    break;
  case '"': (void)FbJsonString(json, NULL, 0); break;
  case 't':
  case 'f': (void)FbJsonBool(json); break;
  default: (void)FbJsonReal(json);
  }
}

void FbJsonSkip(FbJson *json)
{
  Skip(json, 0);
}
