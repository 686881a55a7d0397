/* Checks one option by itself, and puts its value in the form in which the library reads it. */
#ifndef FB_CLI_VALUES_H
#define FB_CLI_VALUES_H

#include "cli/settings.h"

PetscErrorCode FbSettingNormalise(FbSettings *settings, FbSetting *setting);

#endif
