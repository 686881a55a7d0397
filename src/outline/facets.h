/* Curves that a drawing has broken into many short lines. */
#ifndef FB_OUTLINE_FACETS_H
#define FB_OUTLINE_FACETS_H

#include "outline/join.h"

/* Refits each long run of lines from its vertices, as a table's points. A chain is `closed` if its start follows its
   end, perhaps a period later. `tolerance` is the user's, or 0. The fits are added to `joined`. */
PetscErrorCode FbFacetsRejoin(FbChain *chain, PetscBool closed, FbJoiner *join, PetscReal tolerance, FbJoined *joined);

#endif
