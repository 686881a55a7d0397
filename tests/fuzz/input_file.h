/* For a target whose reader takes a path. */
#ifndef FB_TESTS_INPUT_FILE_H
#define FB_TESTS_INPUT_FILE_H

#include "base/compat.h"

#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

/* Gives `read` a temporary file that holds the input, and aborts unless it succeeds or refuses the file. */
static inline void ReadAsFile(const uint8_t *data, size_t size, PetscErrorCode (*read)(const char path[]))
{
  char      path[]     = "input-XXXXXX";
  const int descriptor = mkstemp(path);

  if (descriptor < 0 || write(descriptor, data, size) != (ssize_t)size || close(descriptor)) abort();
  if (!PetscInitializeCalled && PetscInitializeNoArguments()) abort();
  if (PetscPushErrorHandler(PetscReturnErrorHandler, NULL)) abort();
  const PetscErrorCode code = read(path);
  if (unlink(path) || (code && code != PETSC_ERR_FILE_READ) || PetscPopErrorHandler()) abort();
}

#endif
