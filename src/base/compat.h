/* The differences between PETSc releases, from 3.18 on. No other file tests the version. */
#ifndef FB_BASE_COMPAT_H
#define FB_BASE_COMPAT_H

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 21, 0)
#define SNESLineSearchShellSetApply SNESLineSearchShellSetUserFunc
#endif

#endif
