/* Why the equations cannot be evaluated at some state, and where. A fault is no error: a shorter step may avoid it. */
#ifndef FB_BASE_FAULT_H
#define FB_BASE_FAULT_H

#include "base/vec3.h"

typedef enum {
  FB_FAULT_NONE,
  FB_FAULT_FOLDED,
  FB_FAULT_FLUX_VANISHES,
  FB_FAULT_NOT_POSITIVE,
  FB_FAULT_VALUE,      /* a datum is not finite */
  FB_FAULT_DERIVATIVE, /* its derivative is not */
  FB_FAULT_CALLBACK    /* its callback has returned an error */
} FbFaultKind;

typedef struct {
  FbFaultKind kind;
  FbVec3      where;      /* in the user's coordinates, with NaN for those that do not apply */
  char        option[32]; /* the option that gives the datum */
  int         code;       /* of a callback's error */
} FbFault;

/* Keeps the first fault. */
void FbFaultRecord(FbFault *fault, FbFaultKind kind, const char option[], FbVec3 where);
void FbFaultRecordCallback(FbFault *fault, const char option[], FbVec3 where, PetscErrorCode code);

/* Gives every rank the data of the lowest rank that has the largest key. */
PetscErrorCode FbBroadcastLargest(MPI_Comm comm, double key, void *data, int bytes);

/* Gives every rank the fault of the lowest rank that has one. */
PetscErrorCode FbFaultAgree(MPI_Comm comm, FbFault *fault);

/* Such as "(x, y) = (0.5, 1)". */
typedef struct {
  char text[80];
} FbPlaceText;

FbPlaceText FbPlaceDescribe(FbVec3 where);

PetscErrorCode FbFaultDescribe(const FbFault *fault, char text[], size_t size);

/* Raises an agreed fault, if there is one, as bad input. */
PetscErrorCode FbFaultRefuse(MPI_Comm comm, const FbFault *fault);

#endif
