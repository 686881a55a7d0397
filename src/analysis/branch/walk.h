/* A walk along a branch: its state, its mesh, its records and its checkpoints. */
#ifndef FB_ANALYSIS_BRANCH_WALK_H
#define FB_ANALYSIS_BRANCH_WALK_H

#include "analysis/branch/predictor.h"
#include "analysis/branch/settings.h"
#include "analysis/branch/walk_memory.h"
#include "solver/path.h"

typedef struct {
  FbContinuation *settings;
  FbBranchStart   start;
  FbBranch        branch;
  FbPath          path;          /* its t is the length of the chords so far */
  FbNode          here, tangent; /* their vectors are those of the path's secant */
  FbNode          next, event, chord;
  FbWalkMemory    memory;
  FbPredictor     predictor; /* these two only save work, so no checkpoint holds them */
  FbSpectrum      spectrum;
  PetscBool       arrives, closes;        /* the step to `next` ends at the goal, or at the origin */
  PetscBool       is_stuck;               /* on this mesh, so that it needs another */
  char            flaw[FB_REASON_LENGTH]; /* of the last point that the rules turned down */
} FbWalk;

PetscErrorCode FbWalkRecord(FbWalk *walk, const FbNode *node, const FbEvent *event);

/* Between two steps. An abort may have spoilt the last one. */
PetscErrorCode FbWalkCheckpoint(FbWalk *walk);

/* Takes up a checkpoint, once the walk is on its mesh. The estimate at the end needs a solver that has solved, so the
   point of a walk that has ended is corrected. The run keeps the history that it has. */
PetscErrorCode FbWalkRestore(FbWalk *walk, FbRestart *restart);

/* Sets the tangent from a saved one, and corrects the guess in the plane normal to it, which works at a fold too. */
PetscErrorCode FbWalkResume(FbWalk *walk, const FbPatch *guess);

/* Puts the walk on a mesh, at a solution from another. Each periodic axis gets a scalar, for a phase condition. */
PetscErrorCode FbWalkSettle(FbWalk *walk, const FbNewton *model, const FbMethod *method, const FbPatch *point,
                            const char prefix[]);

/* The solver stays. */
PetscErrorCode FbWalkDestroy(FbWalk *walk);

#endif
