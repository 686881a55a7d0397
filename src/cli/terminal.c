/* A rank's own streams tell nothing: Open MPI gives it a terminal even when the output goes to a file, and MPICH gives
   it pipes. So under a launcher it is the launcher's stream that counts, which Linux shows in /proc. */
#include "cli/terminal.h"

#include "base/spelling.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { USUAL_COLUMNS = 80 }; /* for a terminal that does not tell */

/* The nearest ancestor that is a launcher, or 0, as on another node. Scripts and proxies may lie between. */
static pid_t FindLauncher(void)
{
  static const char *const names[] = {"(mpiexec", "(mpirun", "(orterun", "(prterun"};

  for (pid_t process = getppid(); process > 0;) {
    char path[64], status[256] = ""; /* "PID (NAME) STATE PARENT ..." */

    (void)snprintf(path, sizeof path, "/proc/%ld/stat", (long)process);
    FILE *file = fopen(path, "r");

    if (!file) break;
    const char *end = fgets(status, sizeof status, file) ? strrchr(status, ')') : NULL;

    (void)fclose(file);
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
      if (strstr(status, names[k])) return process;
    process = end ? (pid_t)strtol(end + strlen(") S"), NULL, 10) : 0;
  }
  return 0;
}

/* Opens a process's descriptor if it is a terminal, or gives -1. */
static int OpenTerminalOf(pid_t process, int descriptor)
{
  char path[64], target[16] = "";

  (void)snprintf(path, sizeof path, "/proc/%ld/fd/%d", (long)process, descriptor);
  if (readlink(path, target, sizeof target - 1) <= 0) return -1;
  return FbStartsWith(target, "/dev/pts/") || FbStartsWith(target, "/dev/tty") ? open(path, O_WRONLY | O_NOCTTY) : -1;
}

int FbTerminalColumns(int descriptor)
{
  const int      is_rank  = getenv("OMPI_COMM_WORLD_RANK") || getenv("PMI_RANK");
  const pid_t    owner    = is_rank ? FindLauncher() : getpid();
  const int      terminal = is_rank ? OpenTerminalOf(owner, descriptor) : dup(descriptor);
  struct winsize size     = {0};

  if (terminal < 0) return FB_NO_TERMINAL;
  const pid_t foreground = tcgetpgrp(terminal); /* fails for the terminal of another session */
  const int   failed     = ioctl(terminal, TIOCGWINSZ, &size);

  (void)close(terminal);
  if (failed) return FB_NO_TERMINAL;
  if (foreground > 0 && foreground != getpgid(owner)) return 0;
  return size.ws_col ? size.ws_col : USUAL_COLUMNS;
}
