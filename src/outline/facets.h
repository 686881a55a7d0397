/* Curves that a drawing has broken into many short lines. */
#ifndef FB_OUTLINE_FACETS_H
#define FB_OUTLINE_FACETS_H

#include "outline/join.h"

/* Joins the vertices of each long run of lines anew, as a table's points. A chain is `closed` if its start follows its
   end, be that a period later. `tolerance` is the user's, or 0, and the runs are added to the tally. */
PetscErrorCode FbFacetsRejoin(FbChain *chain, PetscBool closed, FbJoiner *join, PetscReal tolerance, FbJoined *joined);

#endif
