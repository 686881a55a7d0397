#include "base/attach.h"

PetscErrorCode FbAttach(void *object, const char key[], void *pointer, FbContextDestructor *destructor)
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

PetscErrorCode FbAttached(void *object, const char key[], void *address)
{
  PetscContainer container = NULL;

  PetscFunctionBeginUser;
  *(void **)address = NULL;
  if (object) PetscCall(PetscObjectQuery(object, key, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, address));
  PetscFunctionReturn(PETSC_SUCCESS);
}
