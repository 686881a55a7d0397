/* What lies behind an FbSolver. */
#ifndef FB_API_SOLVER_H
#define FB_API_SOLVER_H

#include "analysis/continuation.h"
#include "analysis/spectrum.h"
#include "io/state.h"
#include "solver/sequence.h"
#include "wave/wave.h"

typedef struct FbDefinition {
  char                *name, *formula;
  struct FbDefinition *next;
} FbDefinition;

struct FbSolverData {
  MPI_Comm  comm;
  char     *prefix;
  PetscBool reads_options;

  /* As the user states it. The spec's texts and tables belong to the solver. */
  FbProblemSpec  spec;
  FbDefinition  *definitions;
  FbMethod       method;
  FbStrategy     strategy;
  FbWaveProblem *wave;                      /* NULL, or it replaces the spec's data */
  char           parameter[FB_NAME_LENGTH]; /* empty, or the definition to follow */
  FbContinuation continuation;
  PetscInt       eigenvalues;
  const char    *load_path;
  FbMonitor     *monitor;
  void          *monitor_context;

  PetscInt64 revision; /* grows with each change that bears on the size of a solve */

  /* Made on demand. */
  FbProblem    *problem;
  FbStateHeader saved;
  FbPatch      *guess;
  FbNewton     *newton;
  FbSpectrum    spectrum;

  FbRecorder recorder;
  PetscBool  has_solution; /* the newton holds the last iterate of a solve */
  PetscBool  has_moved;    /* a branch has left the problem at its last point */
};

/* Each forgets what a change outdates. */
PetscErrorCode FbSolverResetMesh(FbSolver solver);
PetscErrorCode FbSolverResetProblem(FbSolver solver);

/* The whole text of an option with the solver's prefix, if it is set. It lasts until the option is changed. */
PetscErrorCode FbOptionText(FbSolver solver, const char option[], const char *text[]);

/* Passes news on to the monitor. */
PetscErrorCode FbSolverTell(FbSolver solver, FbNews kind, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
PetscErrorCode FbSolverTellNote(PetscBool is_warning, const char text[], void *solver); /* as a listener */

/* Replaces a text that the solver owns. */
PetscErrorCode FbSolverSetText(const char **slot, const char text[]);
PetscErrorCode FbSolverClearDatum(FbSolver solver, FbDatum datum);
PetscErrorCode FbSolverClearWave(FbSolver solver);

/* Parses and checks the problem, and reads the state to start from. A wave with no flat flow has no problem. */
PetscErrorCode FbSolverSetUpProblem(FbSolver solver);

#endif
