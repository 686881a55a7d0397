/* A ParaView collection, STEM.pvd, which lists files of the folder STEM beside it. */
#ifndef FB_IO_PVD_H
#define FB_IO_PVD_H

#include "base/file.h"

typedef struct {
  PetscInt  point; /* from 0; it names the grid's file */
  PetscReal time;  /* which must grow from entry to entry */
  PetscReal parameter;
  PetscInt  event; /* from 1; it names the state's file. Zero if the point is no event */
} FbPvdEntry;

typedef struct {
  PetscInt    count;
  FbPvdEntry *entries;
} FbPvd;

typedef struct {
  char text[PETSC_MAX_PATH_LEN + 32];
} FbPvdPath;

/* Refuses a name from which no folder follows, or which XML cannot hold. The other functions need one that passes. */
PetscErrorCode FbPvdCheckName(FbFile file);

FbPvdPath FbPvdFolder(const char path[]);
FbPvdPath FbPvdGrid(const char path[], PetscInt point);
FbPvdPath FbPvdState(const char path[], PetscInt event);

/* The path of the grid or the state that has the same last part as `other`, or an empty text. */
FbPvdPath FbPvdNamesake(const char path[], const char other[]);

/* The entries that FbPvdWrite() wrote to this file under this name, with room for one more: so none of another
   program's collection, or of a file that does not exist. The caller frees them. */
PetscErrorCode FbPvdRead(FbFile file, FbPvd *collection);
PetscErrorCode FbPvdWrite(FbFile file, FbPvd collection);

#endif
