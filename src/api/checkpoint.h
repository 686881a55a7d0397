/* Between a solver and a saved state. */
#ifndef FB_API_CHECKPOINT_H
#define FB_API_CHECKPOINT_H

#include "api/solver.h"

/* Writes a system's unpacked state, with the solver's parameters and the tangent of its branch. */
PetscErrorCode FbCheckpointSave(FbSolver solver, const FbSystem *system, const char path[]);

/* The same at an event, which a run that starts from this state meets again. The state has the parameter
   FB_SAVED_EVENT, a name that no definition can have. */
#define FB_SAVED_EVENT "at an event"
PetscErrorCode FbCheckpointSaveEvent(FbSolver solver, const FbSystem *system, const char option[], const char path[]);

/* The same with the text of the recorder's memo, and with a secant in the system's layout. Each may be NULL, but a
 * secant needs a memo. */
PetscErrorCode FbCheckpointSaveMemo(FbSolver solver, const FbSystem *system, char memo[], Vec secant,
                                    const char path[]);

/* Reads the header into solver->saved, and refuses a state of another kind of domain. */
PetscErrorCode FbCheckpointOpen(FbSolver solver, const FbProblemSpec *spec);

PetscErrorCode FbCheckpointCreateAxis(const FbStateHeader *saved, int d, FbAxis *axis);

/* Reads the saved state into a zeroed patch, which the caller destroys whatever the outcome. The continuation, which
   may be NULL, gets the tangent. */
PetscErrorCode FbCheckpointRead(FbSolver solver, FbPatch *patch, FbContinuation *continuation);

/* The same for a checkpoint, whose vectors go to the recorder's memo. The caller frees the secant, which has this
 * rank's entries of its arrays, or is NULL. */
PetscErrorCode FbCheckpointReadFields(FbSolver solver, FbFile file, const FbStateHeader *saved, FbPatch *patch,
                                      PetscReal *secant[]);

/* The saved value of a parameter, or NULL. */
const PetscReal *FbCheckpointParameter(const FbStateHeader *saved, const char name[]);

/* Makes solver->guess, once the problem exists. */
PetscErrorCode FbCheckpointLoad(FbSolver solver);

#endif
