/* How a name starts and ends, and which name a mistyped one was meant to be. */
#ifndef FB_BASE_SPELLING_H
#define FB_BASE_SPELLING_H

#include "base/compat.h"

enum { FB_MAX_NAME = 63 };

/* The nearest name so far that is close enough to suggest; empty if there is none. */
typedef struct {
  const char *typed;
  int         distance; /* that the next must beat */
  char        name[FB_MAX_NAME + 1];
} FbGuess;

FbGuess FbGuessBegin(const char typed[]);
void    FbGuessConsider(FbGuess *guess, const char name[]);

/* The index of a word, in either case, in a list with `separator` between its entries; or -1. */
int FbWordIndex(const char word[], size_t length, const char list[], char separator);

static inline PetscBool FbStartsWith(const char text[], const char start[])
{
  return (PetscBool)!strncmp(text, start, strlen(start));
}

static inline PetscBool FbEndsWith(const char text[], const char end[])
{
  return (PetscBool)(strlen(text) >= strlen(end) && !strcmp(text + strlen(text) - strlen(end), end));
}

#endif
