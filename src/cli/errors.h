/* From a PETSc error to one message and an exit code. */
#ifndef FB_CLI_ERRORS_H
#define FB_CLI_ERRORS_H

#include "cli/settings.h"

typedef enum { FB_EXIT_SOLVED, FB_EXIT_UNSOLVED, FB_EXIT_BAD_INPUT, FB_EXIT_STOPPED } FbExitCode;

/* Pushes a handler that remembers the latest error and prints nothing: a caller may yet recover. */
PetscErrorCode FbErrorsCatch(void);

/* The exit code and the message for the latest error. Does not call PETSc, which may have been finalised. */
int FbErrorsExplain(PetscErrorCode error, const FbSettings *settings, char message[], size_t size);

/* Each rank gives its own exit code, and its message or NULL. The lowest rank with a message prints it, and all get
   its code, or 0 if there is none. If the others do not arrive soon, that rank ends the job. Nothing else may use the
   communicator. */
int FbErrorsAnnounce(MPI_Comm comm, int code, const char message[]);

#endif
