#include "solver/observer.h"

static PetscErrorCode Observe(const FbObserver *observer, PetscBool is_warning, const char format[], va_list arguments)
{
  char text[512];

  PetscFunctionBeginUser;
  (void)vsnprintf(text, sizeof text, format, arguments);
  PetscCall(FbInfo("%s\n", text));
  if (observer->note) PetscCall(observer->note(is_warning, text, observer->context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbObserverNote(const FbObserver *observer, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode error = Observe(observer, PETSC_FALSE, format, arguments);
  va_end(arguments);
  return error;
}

PetscErrorCode FbObserverWarn(const FbObserver *observer, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode error = Observe(observer, PETSC_TRUE, format, arguments);
  va_end(arguments);
  return error;
}
