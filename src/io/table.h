/* Tables of points in two columns, as people save them. The forms accepted are listed in docs/input.md. */
#ifndef FB_IO_TABLE_H
#define FB_IO_TABLE_H

#include "base/compat.h"

/* Gives every rank at least 2 points, or 3 if `periodic`, with ascending abscissae that cover [lower, upper] to within
   the rounding of the file. A periodic table comes back without its closing point. The caller frees both arrays with
   PetscFree(); on failure there is nothing to free. */
PetscErrorCode FbTableRead(MPI_Comm comm, const char option[], const char path[], PetscReal lower, PetscReal upper,
                           PetscBool periodic, PetscInt *count, PetscReal *abscissae[], PetscReal *values[]);

#endif
