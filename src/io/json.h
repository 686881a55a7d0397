/* A cursor over JSON text, for a caller who knows what to expect. After the first surprise it stays where it is, and
   every call returns at once, so the caller checks only at the end. */
#ifndef FB_IO_JSON_H
#define FB_IO_JSON_H

#include "base/compat.h"

typedef struct {
  const char *next; /* in a string that ends with a zero */
  PetscBool   failed;
  PetscBool   just_opened; /* so no comma comes before the next item */
} FbJson;

/* Takes a word or a mark, such as "null", if it comes next. */
PetscBool FbJsonAccept(FbJson *json, const char token[]);
void      FbJsonExpect(FbJson *json, const char token[]);

/* for (FbJsonOpen(json, "["); FbJsonNextItem(json);) reads an array, and likewise with "{" and FbJsonNextKey(). */
void      FbJsonOpen(FbJson *json, const char bracket[]);
PetscBool FbJsonNextItem(FbJson *json);
PetscBool FbJsonNextKey(FbJson *json, char key[], size_t size);

/* Like snprintf(), keeps what fits and returns the whole length. */
size_t    FbJsonString(FbJson *json, char text[], size_t size);
PetscReal FbJsonReal(FbJson *json); /* NaN for null */
PetscInt  FbJsonInteger(FbJson *json);
PetscBool FbJsonBool(FbJson *json);
void      FbJsonSkip(FbJson *json);

#endif
