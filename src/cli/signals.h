/* SIGTERM, SIGINT and SIGUSR1 ask the program to stop and save its work. A second SIGINT kills it. */
#ifndef FB_CLI_SIGNALS_H
#define FB_CLI_SIGNALS_H

#include <freebound.h>

/* PETSc sets its own handlers as it starts and ends. The signals wait from the first of these calls until the second,
   which puts ours in place. Threads that start in between never get them. */
void FbSignalsHold(void);
void FbSignalsCatch(void);

/* Whether one has come to this process. It needs no context. */
FbAbortTest FbSignalsAskToStop;

#endif
