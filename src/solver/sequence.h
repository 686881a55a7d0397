/* A solve from a first guess: on ever finer meshes, each started from the last, and by the homotopy where Newton's
   method stalls. */
#ifndef FB_SOLVER_SEQUENCE_H
#define FB_SOLVER_SEQUENCE_H

#include "solver/hierarchy.h"
#include "solver/newton.h"

typedef enum { FB_HOMOTOPY_AUTO, FB_HOMOTOPY_ALWAYS, FB_HOMOTOPY_NEVER } FbHomotopyUse;

typedef struct {
  FbHomotopyUse homotopy;
  PetscInt      homotopy_steps;
  PetscBool     sequence;
  PetscInt      coarsest;    /* elements on an axis */
  PetscInt      refinements; /* -snes_grid_sequence: if positive, so many coarser meshes, in place of the last two */
  PetscReal     enough;      /* positive if the guess solves this problem on a coarser mesh, as FbEffort has it */
} FbStrategy;

typedef struct {
  PetscBool converged, reached_finest;
  PetscInt  homotopy_steps;
  char      reason[512];
} FbOutcome;

/* Starts from `guess`, or from the problem's initial curve if that is NULL. A fault in the start is bad input. The
   list of coarse levels gets the solutions on the way, unless the user has loosened their tolerances. */
PetscErrorCode FbSequenceSolve(FbNewton *finest, const FbStrategy *strategy, const FbPatch *guess,
                               FbCoarseLevels *coarse_levels, FbOutcome *outcome);

/* A solver for the same problem on another mesh, with the settings and the observer of a model that outlives it. */
PetscErrorCode FbNewtonCreateLike(const FbNewton *model, const FbMethod *method, FbNewton **newton);

#endif
