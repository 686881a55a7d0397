/* Options in YAML. PETSc parses it, into a database of its own. */
#ifndef FB_CLI_YAML_H
#define FB_CLI_YAML_H

#include "cli/settings.h"

/* The pairs belong to the settings, and end with one that has no name. The text lies `depth` files deep. */
PetscErrorCode FbYamlParse(FbSettings *settings, int depth, const char source[], const char text[], FbSetting *pairs[]);

#endif
