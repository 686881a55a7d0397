#include "base/events.h"

static const char *const names[FB_LOG_COUNT] = {"FbSetUp",    "FbResidual",  "FbLinearize", "FbOperator",
                                                "FbAssemble", "FbSeparable", "FbTransfer",  "FbNorms"};

static PetscLogEvent events[FB_LOG_COUNT];
static PetscBool     registered;

/* A program may initialise PETSc again after finalising it. */
static PetscErrorCode Forget(void)
{
  registered = PETSC_FALSE;
  return PETSC_SUCCESS;
}

PetscErrorCode FbLogBegin(FbLogEvent event)
{
  PetscFunctionBeginUser;
  if (!registered) {
    PetscClassId class_id;

    PetscCall(PetscClassIdRegister("Freebound", &class_id));
    for (int k = 0; k < FB_LOG_COUNT; k++) PetscCall(PetscLogEventRegister(names[k], class_id, &events[k]));
    PetscCall(PetscRegisterFinalize(Forget));
    registered = PETSC_TRUE;
  }
  PetscCall(PetscLogEventBegin(events[event], NULL, NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLogEnd(FbLogEvent event)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventEnd(events[event], NULL, NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
