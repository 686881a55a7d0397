/* Pointers of ours that a PETSc object carries. */
#ifndef FB_BASE_ATTACH_H
#define FB_BASE_ATTACH_H

#include "base/compat.h"

/* The destructor, which may be NULL, runs when the last object that carries the pointer is destroyed. */
PetscErrorCode FbAttach(void *object, const char key[], void *pointer, FbContextDestructor *destructor);

/* Sets a pointer, given by its address, to what is attached or to NULL. The object may be NULL. */
PetscErrorCode FbAttached(void *object, const char key[], void *address);

#endif
