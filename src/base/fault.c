#include "base/fault.h"

void FbFaultRecord(FbFault *fault, FbFaultKind kind, const char option[], FbVec2 where)
{
  if (fault->kind) return;
  fault->kind  = kind;
  fault->where = where;
  (void)snprintf(fault->option, sizeof fault->option, "%s", option);
}

void FbFaultRecordCallback(FbFault *fault, const char option[], FbVec2 where, PetscErrorCode code)
{
  if (!fault->kind) fault->code = (int)code;
  FbFaultRecord(fault, FB_FAULT_CALLBACK, option, where);
}

PetscErrorCode FbFaultAgree(MPI_Comm comm, FbFault *fault)
{
  PetscMPIInt rank, size, witness;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  witness = fault->kind ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &witness, 1, MPI_INT, MPI_MIN, comm));
  if (witness < size) PetscCallMPI(MPI_Bcast(fault, sizeof *fault, MPI_BYTE, witness, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFaultDescribe(const FbFault *fault, char text[], size_t size)
{
  static const char *const what[] = {[FB_FAULT_NONE]   = "no fault",
                                     [FB_FAULT_FOLDED] = "the mesh folds",
                                     [FB_FAULT_FLUX_VANISHES] =
                                         "the flux g (less the normal derivative of the free value) reaches zero",
                                     [FB_FAULT_NOT_POSITIVE] = "the value is not positive",
                                     [FB_FAULT_VALUE]        = "the value is NaN or infinite",
                                     [FB_FAULT_DERIVATIVE]   = "the derivative is NaN or infinite"};
  char                     place[64];

  PetscFunctionBeginUser;
  if (PetscIsNanReal(fault->where.x)) (void)snprintf(place, sizeof place, "the present state");
  else if (PetscIsNanReal(fault->where.y)) (void)snprintf(place, sizeof place, "the abscissa %.4g", fault->where.x);
  else (void)snprintf(place, sizeof place, "(x, y) = (%.4g, %.4g)", fault->where.x, fault->where.y);
  if (fault->kind == FB_FAULT_CALLBACK)
    PetscCall(PetscSNPrintf(text, size, "the callback for %s returned error code %d, for points from %s on",
                            fault->option, fault->code, place));
  else
    PetscCall(
        PetscSNPrintf(text, size, "%s%s%s at %s", fault->option, *fault->option ? ": " : "", what[fault->kind], place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFaultRefuse(MPI_Comm comm, const FbFault *fault)
{
  char text[256];

  PetscFunctionBeginUser;
  if (!fault->kind) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbFaultDescribe(fault, text, sizeof text));
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s, in the starting domain; check the data and the first guess of the curve",
          text);
}
