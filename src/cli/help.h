/* What -help and -version print. */
#ifndef FB_CLI_HELP_H
#define FB_CLI_HELP_H

#include "base/compat.h"

#define FB_USAGE "freebound -options_file FILE [more options]"

PetscErrorCode FbShowHelp(void);
PetscErrorCode FbShowVersion(void);

#endif
