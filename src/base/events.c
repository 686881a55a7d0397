#include "base/events.h"

static const char *const names[FB_LOG_COUNT] = {"FbSetUp",    "FbResidual",  "FbLinearize", "FbOperator",
                                                "FbAssemble", "FbSeparable", "FbTransfer",  "FbNorms"};

/* PETSc's summary has room for 15 letters. */
static const char *const stage_names[FB_STAGE_COUNT] = {"Fb set-up",   "Fb coarser",  "Fb final mesh", "Fb check",
                                                        "Fb estimate", "Fb analysis", "Fb output"};

static PetscLogEvent events[FB_LOG_COUNT];
static PetscLogStage stages[FB_STAGE_COUNT];
static FbStageMark   present;
static PetscBool     registered;

/* A program may initialise PETSc again after finalising it. */
static PetscErrorCode Forget(void)
{
  registered = PETSC_FALSE;
  present    = (FbStageMark){0};
  return PETSC_SUCCESS;
}

/* All at once, so that the numbers agree between ranks. PETSc refuses a stage whose name it has already, as from
   another copy of this library. */
static PetscErrorCode Register(void)
{
  PetscClassId class_id;

  PetscFunctionBeginUser;
  if (registered) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscClassIdRegister("Freebound", &class_id));
  for (int k = 0; k < FB_LOG_COUNT; k++) PetscCall(PetscLogEventRegister(names[k], class_id, &events[k]));
  for (int k = 0; k < FB_STAGE_COUNT; k++) {
    PetscCall(PetscLogStageGetId(stage_names[k], &stages[k]));
    if (stages[k] < 0) PetscCall(PetscLogStageRegister(stage_names[k], &stages[k]));
    PetscCall(PetscLogStagePush(stages[k])); /* a stage that was never entered is listed as "Unknown" */
    PetscCall(PetscLogStagePop());
  }
  PetscCall(PetscRegisterFinalize(Forget));
  registered = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLogBegin(FbLogEvent event)
{
  PetscFunctionBeginUser;
  PetscCall(Register());
  PetscCall(PetscLogEventBegin(events[event], NULL, NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLogEnd(FbLogEvent event)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventEnd(events[event], NULL, NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStagePush(FbStage stage, FbStageMark *before)
{
  PetscFunctionBeginUser;
  *before = present;
  if ((stage == FB_STAGE_FINAL || stage == FB_STAGE_CHECK) && present.depth && present.stage != FB_STAGE_FINAL)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Register());
  PetscCall(PetscLogStagePush(stages[stage]));
  present = (FbStageMark){present.depth + 1, stage};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStagePop(FbStageMark before)
{
  PetscFunctionBeginUser;
  for (; present.depth > before.depth; present.depth--) PetscCall(PetscLogStagePop());
  present.stage = before.stage;
  PetscFunctionReturn(PETSC_SUCCESS);
}
