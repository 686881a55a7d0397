/* SIGTERM, SIGINT and SIGUSR1 ask the program to stop and save its work. A second SIGINT kills it. */
#ifndef FB_CLI_SIGNALS_H
#define FB_CLI_SIGNALS_H

#include <freebound.h>

/* PETSc sets its own handler of SIGTERM as it starts and ends. So that signal waits from FbSignalsHold() until
   FbSignalsCatch() has put ours in place again, and threads that start in between never get it. */
void FbSignalsCatch(void);
void FbSignalsHold(void);

/* Whether one has come to this process. It needs no context. */
FbAbortTest FbSignalsAskToStop;

#endif
