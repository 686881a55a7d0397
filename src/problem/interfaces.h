/* The comparisons and zones in some data cut space into pieces, on each of which the data are smooth. */
#ifndef FB_PROBLEM_INTERFACES_H
#define FB_PROBLEM_INTERFACES_H

#include "problem/field.h"

enum { FB_MAX_INTERFACES = 64 }; /* a piece is named by one bit for each */

typedef struct FbInterfaces FbInterfaces;

/* NULL if the fields, of which some may be NULL too, have none. Only those that lie still count: not one in u. */
PetscErrorCode FbInterfacesCreate(FbFormulas formulas, int count, const FbField fields[], FbInterfaces **interfaces);
PetscErrorCode FbInterfacesDestroy(FbInterfaces **interfaces);
int            FbInterfacesCount(const FbInterfaces *interfaces);

/* A function that is not negative on one side of an interface, for the parameters of any field of an instance. */
FbField FbInterfacesLevel(FbInterfaces *interfaces, int number, FbField model);

/* The formula that one of the fields has on a piece, which goes on smoothly beyond it. `field` is its instance, and
   is itself the result if it does not jump. */
PetscErrorCode FbInterfacesBranch(FbInterfaces *interfaces, uint64_t piece, int number, FbField field, FbField *branch);

#endif
