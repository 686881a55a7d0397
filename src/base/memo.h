/* What the loops of a run remember for a checkpoint, as JSON. It is the same on all ranks, and nothing here sends a
   message. One function serves to write a record and to read it, so the two cannot disagree. */
#ifndef FB_BASE_MEMO_H
#define FB_BASE_MEMO_H

#include "base/file.h"
#include "base/vec2.h"

#include <petscvec.h>
#include <stddef.h>

enum { FB_MEMO_VECTORS = 2 };

/* One that is zeroed takes every record and keeps none. */
typedef struct {
  struct json_t *records;
  FbFile         file;          /* of a memo that is read. One that is written has no path */
  Vec vectors[FB_MEMO_VECTORS]; /* for what no rank may hold whole, in an order that the ranks do not affect; or NULL */
} FbMemo;

typedef enum { FB_MEMO_REALS, FB_MEMO_INTEGER, FB_MEMO_TEXT } FbMemoType;

/* A member of a struct. A list of them ends with a NULL name. */
typedef struct {
  const char *name;
  size_t      offset, size;
  FbMemoType  type;
} FbMemoField;

/* The member is a real, a vector or an array of those, a text, or else one integer, flag or enum. */
/* clang-format off */
#define FB_MEMO_FIELD(Struct, member) {#member, offsetof(Struct, member), sizeof((Struct *)NULL)->member, \
  _Generic(((Struct *)NULL)->member, PetscReal: FB_MEMO_REALS, PetscReal *: FB_MEMO_REALS, FbVec2: FB_MEMO_REALS, \
           FbVec2 *: FB_MEMO_REALS, char *: FB_MEMO_TEXT, default: FB_MEMO_INTEGER)}
/* clang-format on */

static inline PetscBool FbMemoReads(const FbMemo *memo)
{
  return (PetscBool)(memo->file.path != NULL);
}

/* A memo to write to. It starts with the records of `earlier`, unless that is NULL. */
PetscErrorCode FbMemoCreate(const FbMemo *earlier, FbMemo *memo);

/* A memo to read from. Whatever is missing or damaged, here or later, is an error of that file. */
PetscErrorCode FbMemoParse(FbFile file, const char text[], FbMemo *memo);
PetscErrorCode FbMemoRequire(const FbMemo *memo, int condition, const char name[]);

/* The caller frees the text. */
PetscErrorCode FbMemoPrint(const FbMemo *memo, char *text[]);
PetscErrorCode FbMemoDestroy(FbMemo *memo);

/* Each writes the record of that name, in place of an earlier one, or reads it. */
PetscErrorCode FbMemoStruct(FbMemo *memo, const char name[], const FbMemoField fields[], void *item);
PetscErrorCode FbMemoStructs(FbMemo *memo, const char name[], const FbMemoField fields[], PetscInt count,
                             size_t item_size, void *items);
PetscErrorCode FbMemoReals(FbMemo *memo, const char name[], PetscInt count, PetscReal values[]);

/* The length of the list that is the record of that name. It is read before the list, to make room for it. */
PetscErrorCode FbMemoCount(FbMemo *memo, const char name[], PetscInt *count);

/* A text that is read lasts as long as the memo. */
PetscErrorCode FbMemoText(FbMemo *memo, const char name[], const char *text[]);

#endif
