/* The kinds of file, and what is checked before one is written. */
#ifndef FB_API_FILES_H
#define FB_API_FILES_H

#include "api/solver.h"

PetscErrorCode FbFileRequireKind(FbSolver solver, FbFileKind kind);
PetscErrorCode FbFileRequireWritable(FbSolver solver, FbFileKind kind, const char path[]);

/* Other programs go by a file's name, and would take it for what it is not. */
PetscErrorCode FbFileWarnOfSuffix(FbSolver solver, FbFileKind kind, const char path[]);

/* The kinds that need a solution and no history, and the writer of those. It checks nothing. */
PetscBool      FbFileIsOfSolution(FbFileKind kind);
PetscErrorCode FbFileWrite(FbSolver solver, FbFileKind kind, const char path[], PetscInt samples);

#endif
