/* Options from files, strings and the command line, in PETSc's syntax and the looser forms of docs/input.md. */
#ifndef FB_CLI_READER_H
#define FB_CLI_READER_H

#include "cli/words.h"

enum { FB_MAX_PREFIXES = 25, FB_MAX_ALIASES = 25, FB_MAX_DEPTH = 8 };

/* Starts out as zeros, but for the settings that it adds to. Calls are collective on PETSC_COMM_WORLD. */
typedef struct {
  FbSettings *settings;
  int         depth, prefix_count, alias_count;
  const char *prefixes[FB_MAX_PREFIXES]; /* each includes those before it */
  const char *aliases[FB_MAX_ALIASES][2];
} FbReader;

/* reader.c: the grammar. A name that FbReadPair() gets has its dash. */
PetscErrorCode FbReadWords(FbReader *reader, const FbWord words[]);
PetscErrorCode FbReadPair(FbReader *reader, FbSetting pair);

/* yaml.c */
PetscErrorCode FbReadYaml(FbReader *reader, const char source[], const char text[]);

/* sources.c: where the words come from. `request` is an -options_file or an -options_file_yaml. */
PetscErrorCode FbReadFile(FbReader *reader, FbSetting request);

/* Gives the text of a file, which belongs to the settings, and its true path in the request. With `search`, the path
   goes through FbLocateInput(). */
PetscErrorCode FbFetchFile(FbReader *reader, FbSetting *request, PetscBool search, char *text[]);

/* Changes the value to a path beside the options file that gives it, if only that one exists. */
PetscErrorCode FbLocateInput(FbSettings *settings, FbSetting *setting);

/* Reads all that PETSc would, in its order: the rc files, the values of PETSC_OPTIONS and PETSC_OPTIONS_YAML on rank
   0, which may be NULL, and the arguments after the program's name. */
PetscErrorCode FbReadAll(FbSettings *settings, const char *const environment[2], int count, char *const arguments[]);

extern const char *const FbEnvironmentNames[2];

#endif
