/* How a run goes on in another job. Each loop of a run writes what it remembers to the recorder's memo. The innermost
   one then offers a checkpoint, which adds its solver's solution. A resumed run enters the same loops, and each reads
   its records, until the one that made the checkpoint takes the restart. */
#ifndef FB_ANALYSIS_RESTART_H
#define FB_ANALYSIS_RESTART_H

#include "base/memo.h"
#include "solver/newton.h"

typedef struct {
  const char     *stage;    /* names the loop, or is empty if a resumed run has to start afresh */
  const FbNewton *newton;   /* unpacked */
  Vec             secant;   /* of a path, or NULL */
  PetscBool       advances; /* the run has come further than at its last checkpoint */
} FbCheckpoint;

typedef struct {
  const char *stage;
  FbMemo      memo;
  FbNewton   *newton; /* has the solution unpacked, on the mesh that it had, and no scalar of a path */
  PetscReal  *secant; /* this rank's entries but the scalars, or NULL */
} FbRestart;

/* The secant's scalars go through the memo, in the user's units, since their scales differ from solver to solver. */
PetscErrorCode FbSecantMemo(FbMemo *memo, const FbSystem *system, Vec secant);

/* Fills a vector of a system on the restart's mesh. */
PetscErrorCode FbRestartGetSecant(FbRestart *restart, const FbSystem *system, Vec secant);

#endif
