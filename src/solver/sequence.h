/* A solve from a first guess: on ever finer meshes, each started from the last, and by the homotopy where Newton's
   method stalls. */
#ifndef FB_SOLVER_SEQUENCE_H
#define FB_SOLVER_SEQUENCE_H

#include "solver/hierarchy.h"
#include "solver/newton.h"

typedef enum { FB_HOMOTOPY_AUTO, FB_HOMOTOPY_ALWAYS, FB_HOMOTOPY_NEVER } FbHomotopyUse;

/* How far a sequence has come. */
typedef struct FbSequence FbSequence;

struct FbSequence {
  PetscInt  least[FB_MAX_AXES]; /* of its hierarchy */
  PetscInt  first, level;
  PetscInt  failures; /* of meshes in a row */
  PetscInt  homotopy_steps;
  PetscBool refines;       /* this level started from a coarser solution */
  PetscBool solved;        /* it is done */
  PetscBool has_restarted; /* its first start has failed, so its iterate is none to go on from */

  /* NULL, or what the sequence goes on from: the solution of that level, or on the finest an iterate too. */
  const FbNewton *saved;

  /* Is told of each solution, and of the last iterate after an abort. It may be NULL. */
  PetscErrorCode (*checkpoint)(FbSequence *sequence, const FbNewton *newton, PetscBool advances);
  void *context;
};

typedef struct {
  FbSequence   *state; /* or NULL */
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
PetscErrorCode FbSequenceSolve(FbNewton *finest, const FbStrategy *given, const FbPatch *guess,
                               FbCoarseLevels *coarse_levels, FbOutcome *outcome);

/* The same from the problem's initial curve, where a fault in the start is a failure like any other. */
PetscErrorCode FbSequenceTry(FbNewton *finest, const FbStrategy *given, FbCoarseLevels *coarse_levels,
                             FbOutcome *outcome);

/* Solves from x, and adds to the solver's counts, which may include earlier jobs. If it `repeats` a solve that was
   complete, that goes unobserved and uncounted. It `advances` if it gets further, within -snes_max_it in all. */
PetscErrorCode FbNewtonGoOn(FbNewton *newton, FbEffort effort, PetscBool repeats, PetscBool *advances);

/* A solver for the same problem on another mesh, with the settings and the observer of a model that outlives it. */
PetscErrorCode FbNewtonCreateLike(const FbNewton *model, const FbMethod *method, FbNewton **newton);

#endif
