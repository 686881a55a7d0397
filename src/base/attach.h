/* Pointers of ours that a PETSc object carries. */
#ifndef FB_BASE_ATTACH_H
#define FB_BASE_ATTACH_H

#include "base/compat.h"

/* The destructor, which may be NULL, runs when the last object that has the pointer goes. */
static inline PetscErrorCode FbAttach(void *object, const char key[], void *pointer, FbContextDestructor *destructor)
{
  PetscContainer container;

  PetscFunctionBeginUser;
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, pointer));
  if (destructor) PetscCall(PetscContainerSetCtxDestroy(container, destructor));
  PetscCall(PetscObjectCompose(object, key, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets a pointer, given by its address, to what is attached or to NULL. The object may be NULL. */
static inline PetscErrorCode FbAttached(void *object, const char key[], void *address)
{
  PetscContainer container = NULL;

  PetscFunctionBeginUser;
  *(void **)address = NULL;
  if (object) PetscCall(PetscObjectQuery(object, key, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, address));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
