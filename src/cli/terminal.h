/* Whether someone is watching a stream of the program. */
#ifndef FB_CLI_TERMINAL_H
#define FB_CLI_TERMINAL_H

enum { FB_NO_TERMINAL = -1 };

/* The columns of the terminal on which that standard descriptor ends, also by way of mpiexec, or zero while the job is
   in the background there. */
int FbTerminalColumns(int descriptor);

#endif
