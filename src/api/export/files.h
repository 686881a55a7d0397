/* The kinds of file, and what is checked before one is written. */
#ifndef FB_API_EXPORT_FILES_H
#define FB_API_EXPORT_FILES_H

#include "api/solver.h"

PetscErrorCode FbFileRequireKind(FbSolver solver, FbFileKind kind);
PetscErrorCode FbFileRequireWritable(FbSolver solver, FbFileKind kind, const char path[]);

/* Refuses an output that would replace the file of the option `rival`, which may be NULL. */
PetscErrorCode FbFileRequireOther(MPI_Comm comm, FbFileKind kind, const char path[], const char rival[],
                                  const char other[]);

/* Warns if the suffix is that of another format, since other programs would misread the file. */
PetscErrorCode FbFileWarnOfSuffix(FbSolver solver, FbFileKind kind, const char path[]);

/* Whether a kind needs a solution and no history. FbFileWrite() writes those kinds and the outline, without checks. */
PetscBool      FbFileIsOfSolution(FbFileKind kind);
PetscErrorCode FbFileWrite(FbSolver solver, FbFileKind kind, const char path[], PetscInt samples);

#endif
