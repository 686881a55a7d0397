/* The SNES on one mesh. */
#ifndef FB_SOLVER_NEWTON_H
#define FB_SOLVER_NEWTON_H

#include "solver/operators.h"

#include <petscsnes.h>

typedef struct FbNewton FbNewton;

/* Told of each iterate, which is unpacked, and of each change of plan. Both functions are optional. */
typedef struct {
  PetscErrorCode (*iterate)(FbNewton *newton, PetscInt iteration, PetscReal residual, void *context);
  PetscErrorCode (*note)(const char text[], void *context);
  void *context;
} FbObserver;

/* What a solve may settle for. */
typedef struct {
  PetscReal slack;     /* an error of this fraction of the first step will do */
  PetscBool corrector; /* the start is a prediction: give up unless full steps shrink quickly */
} FbEffort;

struct FbNewton {
  FbSystem   *system;
  Vec         x;
  SNES        snes;
  FbOperators operators;
  FbObserver  observer;
  const char *prefix;

  /* The present solve, or the last. */
  FbEffort  effort;
  PetscReal first_step, steps[3]; /* root mean squares of the undamped steps; the latest comes first */
  PetscReal linear_goal;
  PetscInt  damped; /* steps in a row */
  FbFault   fault;  /* that the latest step met */
  PetscBool converged, faulty_start;
  char      reason[256];

  PetscInt iterations, linear_iterations; /* of all solves, until the caller resets them */
};

/* The SNES is set from the options with that prefix, which must outlive it. */
PetscErrorCode FbNewtonCreate(MPI_Comm comm, FbProblem *problem, const FbMethod *method, PetscInt scalars,
                              const char prefix[], FbNewton **newton);
PetscErrorCode FbNewtonDestroy(FbNewton **newton);

/* Frees the matrices. The next solve makes those that suit the preconditioner as it then is. */
PetscErrorCode FbNewtonReset(FbNewton *newton);

/* Solves F(x) = target, which may be NULL, from the present x. Leaves the last iterate unpacked. */
PetscErrorCode FbNewtonSolve(FbNewton *newton, Vec target, FbEffort effort);

PetscErrorCode FbObserverNote(const FbObserver *observer, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

#endif
