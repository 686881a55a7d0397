/* The library reads, prints and compares text in the C locale, whatever its host has set: with a decimal comma,
   printf() would break JSON and CSV, and strtod() would stop at the point of PETSc's options. Only the calling thread
   is switched, and only during a public function. scripts/cmake/Exports.cmake gives each of those an FB_ENTRY. */
#ifndef FB_BASE_C_LOCALE_H
#define FB_BASE_C_LOCALE_H

#include "base/compat.h"

#include <locale.h>

/* The locale in which the host called the running public function; or 0, for which uselocale() changes nothing. */
extern _Thread_local locale_t FbHostLocale;

/* Defines a public function as a call of its body, NAME_Private. Raises nothing, since PETSc may not be initialised. */
#define FB_ENTRY(name, parameters, arguments)                                                                          \
  PetscErrorCode name##_Private parameters;                                                                            \
  PetscErrorCode name           parameters                                                                             \
  {                                                                                                                    \
    const locale_t outer_ = FbHostLocale, plain_ = newlocale(LC_ALL_MASK, "C", (locale_t)0);                           \
                                                                                                                       \
    if (!plain_) return PETSC_ERR_MEM;                                                                                 \
    FbHostLocale                = uselocale(plain_);                                                                   \
    const PetscErrorCode error_ = name##_Private arguments;                                                            \
                                                                                                                       \
    (void)uselocale(FbHostLocale);                                                                                     \
    FbHostLocale = outer_;                                                                                             \
    freelocale(plain_);                                                                                                \
    return error_;                                                                                                     \
  }

/* Runs a statement that calls back into the host. The statement must not return. */
#define FB_IN_HOST_LOCALE(...)                                                                                         \
  do {                                                                                                                 \
    const locale_t ours_ = uselocale(FbHostLocale);                                                                    \
                                                                                                                       \
    __VA_ARGS__;                                                                                                       \
    (void)uselocale(ours_);                                                                                            \
  } while (0)

#endif
