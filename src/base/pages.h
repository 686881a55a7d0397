/* Large arrays on huge pages. On a virtual machine the first touch of small ones can take as long as the solve. They
   lie in mappings of our own, so the host's heap stays as it is. */
#ifndef FB_BASE_PAGES_H
#define FB_BASE_PAGES_H

#include "base/compat.h"

#include <petscvec.h>

/* Zeroed. Only FbPagesFree() frees it. */
PetscErrorCode FbPagesAllocate(size_t bytes, void *address);
PetscErrorCode FbPagesRelease(void *address);

#define FbPagesCalloc(count, address) FbPagesAllocate((size_t)(count) * sizeof **(address), (address))
#define FbPagesFree(array)            FbPagesRelease(&(array))

/* A vector on such an array, as are its duplicates. */
PetscErrorCode FbPagesCreateVector(MPI_Comm comm, PetscInt local, PetscInt global, Vec *vector);

#endif
