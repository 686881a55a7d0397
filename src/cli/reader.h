/* Options from files, strings and the command line, in PETSc's syntax and the looser forms of docs/input.md. */
#ifndef FB_CLI_READER_H
#define FB_CLI_READER_H

#include "cli/words.h"

enum { FB_MAX_PREFIXES = 25, FB_MAX_ALIASES = 25 };

/* Starts out as zeros, but for the settings that it adds to. Calls are collective on PETSC_COMM_WORLD. */
typedef struct {
  FbSettings *settings;
  int         depth, prefix_count, alias_count;
  const char *prefixes[FB_MAX_PREFIXES]; /* each includes those before it */
  const char *aliases[FB_MAX_ALIASES][2];
} FbReader;

PetscErrorCode FbReadWords(FbReader *reader, const FbWord words[]);
PetscErrorCode FbReadText(FbReader *reader, const char source[], const char text[], PetscBool yaml);

/* `request` is an -options_file or an -options_file_yaml. */
PetscErrorCode FbReadFile(FbReader *reader, FbSetting request);

#endif
