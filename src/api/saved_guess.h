/* The free boundary of a saved state, as the first guess of a problem that gives none. */
#ifndef FB_API_SAVED_GUESS_H
#define FB_API_SAVED_GUESS_H

#include "api/solver.h"

/* The datum points into the other members. */
typedef struct {
  FbDatumSpec datum;
  FbPolygon   polygon;
  FbSoundings grid;  /* in the plane it has one lateral line */
  FbSoundings sides; /* what the spline through the grid misses of the left and the right edge */
} FbSavedGuess;

/* From solver->saved. The caller destroys it whatever the outcome. */
PetscErrorCode FbSavedGuessCreate(FbSolver solver, const FbProblemSpec *spec, FbSavedGuess *saved_guess);
PetscErrorCode FbSavedGuessDestroy(FbSavedGuess *saved_guess);

#endif
