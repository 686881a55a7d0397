#include "io/reading.h"

#include <stdarg.h>

PetscErrorCode FbRefuseLine(FbFile file, int line, const char format[], ...)
{
  char    cause[512];
  va_list arguments;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  SETERRQ(file.comm, PETSC_ERR_FILE_UNEXPECTED, "%s: %s:%d: %s", file.option, file.path, line, cause);
}
