/* The two meshes before the finest, in a checkpoint. The estimate of the error compares their free boundaries, which a
   sequence solves for only roughly. Solved anew, they would give another estimate, and a tolerance another mesh. */
#ifndef FB_SOLVER_LEVEL_MEMO_H
#define FB_SOLVER_LEVEL_MEMO_H

#include "base/memo.h"
#include "solver/hierarchy.h"

/* Starts a sequence. */
PetscErrorCode FbCoarseLevelsForget(FbMemo *memo);

/* Keeps the unpacked solution if its level is one of the two. Its free boundary becomes a vector of the memo. */
PetscErrorCode FbCoarseLevelKeep(FbMemo *memo, PetscInt level, const FbNewton *solution);

/* Fills an empty list with those that were kept. The patch is any of the same problem and map. */
PetscErrorCode FbCoarseLevelsRestore(FbMemo *memo, const Vec boundaries[], const FbPatch *like,
                                     const FbHierarchy *hierarchy, FbCoarseLevels *coarse_levels);

#endif
