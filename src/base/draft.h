/* A temporary file that replaces its target atomically, once complete. Nothing here is collective, and the functions
   return an errno or 0. */
#ifndef FB_BASE_DRAFT_H
#define FB_BASE_DRAFT_H

#include "base/compat.h"

typedef struct {
  int  descriptor;
  char target[PETSC_MAX_PATH_LEN];    /* the path, with its links followed */
  char temporary[PETSC_MAX_PATH_LEN]; /* empty if the path is a stream, which the descriptor writes to directly */
} FbDraft;

/* A device, a pipe, or a file that the process was given open: written to in order, and never replaced. */
PetscBool FbPathIsStream(const char path[]);

/* Whether FbDraftOpen() would succeed. A stream is left unopened, since its reader would take that for the end. */
int FbDraftTry(const char path[]);

int FbDraftOpen(const char path[], FbDraft *draft);

/* Removes the temporary files that killed processes have left for this path. No other may be writing to it. */
void FbDraftSweep(const char path[]);

/* A temporary file with no target, in the working folder, which ranks are most likely to share, or else in TMPDIR. */
int FbDraftOpenScratch(FbDraft *draft);

/* Each of these ends the draft. If the commit fails, the target is as it was. */
int  FbDraftCommit(FbDraft *draft);
void FbDraftDiscard(FbDraft *draft);

#endif
