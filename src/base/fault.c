#include "base/fault.h"

void FbFaultRecord(FbFault *fault, FbFaultKind kind, const char option[], FbVec3 where)
{
  if (fault->kind) return;
  fault->kind  = kind;
  fault->where = where;
  (void)snprintf(fault->option, sizeof fault->option, "%s", option);
}

void FbFaultRecordCallback(FbFault *fault, const char option[], FbVec3 where, PetscErrorCode code)
{
  if (!fault->kind) fault->code = (int)code;
  FbFaultRecord(fault, FB_FAULT_CALLBACK, option, where);
}

PetscErrorCode FbBroadcastLargest(MPI_Comm comm, double key, void *data, int bytes)
{
  struct {
    double key;
    int    rank;
  } largest = {key, 0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &largest.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm));
  PetscCallMPI(MPI_Bcast(data, bytes, MPI_BYTE, largest.rank, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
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

FbPlaceText FbPlaceDescribe(FbVec3 where)
{
  FbPlaceText place = {"the present state"};

  if (isnan(where.x)) return place;
  if (isnan(where.y) && !isnan(where.z))
    (void)snprintf(place.text, sizeof place.text, "(theta, z) = (%.4g, %.4g)", where.x, where.z);
  else if (isnan(where.y)) (void)snprintf(place.text, sizeof place.text, "the abscissa %.4g", where.x);
  else if (isnan(where.z)) (void)snprintf(place.text, sizeof place.text, "(x, y) = (%.4g, %.4g)", where.x, where.y);
  else (void)snprintf(place.text, sizeof place.text, "(x, y, z) = (%.4g, %.4g, %.4g)", where.x, where.y, where.z);
  return place;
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
  const FbPlaceText        place  = FbPlaceDescribe(fault->where);

  PetscFunctionBeginUser;
  if (fault->kind == FB_FAULT_CALLBACK)
    PetscCall(PetscSNPrintf(text, size, "the callback for %s returned error code %d, for points from %s on",
                            fault->option, fault->code, place.text));
  else
    PetscCall(PetscSNPrintf(text, size, "%s%s%s at %s", fault->option, *fault->option ? ": " : "", what[fault->kind],
                            place.text));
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
