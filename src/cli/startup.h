/* The program's way in and out: options into PETSc's database, and errors into one message and an exit code.

     PetscErrorCode error = FbStartup(argc, argv, &done);
     if (!error && !done) error = Run(&code);
     return FbShutdown(error, code); */
#ifndef FB_CLI_STARTUP_H
#define FB_CLI_STARTUP_H

#include "cli/errors.h"

#include <freebound.h>

/* Initialises MPI, PETSc and SLEPc. The -fb_ options in the database are then known, in range, free of contradictions
   and normalised: choices in lower case, lists as "a,b,c", booleans as "true" or "false". Formulas, which include all
   reals, are not parsed yet. `done` is set if -help or -version has left nothing to do. */
PetscErrorCode FbStartup(int argc, char **argv, PetscBool *done);

/* The seconds since the process began. */
PetscReal FbStartupElapsed(void);

/* Prints the message of `error`, finalises, and returns the exit code. Whoever fails to solve says why beforehand. */
int FbShutdown(PetscErrorCode error, FbExitCode outcome);

/* Once all formulas are parsed: refuses a -fb_let_ that was never looked up. */
PetscErrorCode FbOptionsRefuseUnusedDefinitions(void);

/* After the last solve: warns of the user's PETSc options that nothing used. */
PetscErrorCode FbOptionsWarnUnused(void);

/* Lists the user's options in the study's report. */
PetscErrorCode FbOptionsRecord(FbStudy study);

#endif
