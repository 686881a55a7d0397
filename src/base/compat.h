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

#if PETSC_VERSION_LT(3, 26, 0)
#define KSPOrthogonalizationCGSRefinementType     KSPGMRESCGSRefinementType
#define KSPOrthogonalizationGetCGSRefinementType  KSPGMRESGetCGSRefinementType
#define KSPOrthogonalizationSetCGSRefinementType  KSPGMRESSetCGSRefinementType
#define KSP_ORTHOGONALIZATION_CGS_REFINE_NEVER    KSP_GMRES_CGS_REFINE_NEVER
#define KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED KSP_GMRES_CGS_REFINE_IFNEEDED
#endif

/* A KSP that takes only the fields and the levels from its DM, and no matrix. */
#if PETSC_VERSION_LT(3, 25, 0)
#define FbKSPSetDMInactive(ksp) KSPSetDMActive(ksp, PETSC_FALSE)
#else
#define FbKSPSetDMInactive(ksp) KSPSetDMActive(ksp, KSP_DMACTIVE_ALL, PETSC_FALSE)
#endif

/* The argument of an options handler, and the destructor of a context. */
#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *FbOptionItems;
typedef PetscErrorCode    FbContextDestructor(void *);
#define PetscContainerSetCtxDestroy PetscContainerSetUserDestroy
#else
typedef PetscOptionItems  FbOptionItems;
typedef PetscCtxDestroyFn FbContextDestructor;
#endif

/* From 3.23 on such a destructor gets the context's address. */
static inline void *FbContextOf(void *argument)
{
  return PETSC_VERSION_LT(3, 23, 0) ? argument : *(void **)argument;
}

/* Tells -info of a decision made for the user. A class of objects would let PETSc pick these out, but it has no public
   way to make one. The format is a literal. */
#define FbInfo(...) PetscInfo(NULL, "Freebound: " __VA_ARGS__)

/* The largest fraction of a step that a line search's limit allows. It was a limit on the norm until 3.24. */
static inline PetscReal FbLargestFraction(PetscReal limit, PetscReal step_norm)
{
  if (PETSC_VERSION_GE(3, 24, 0)) return limit;
  return step_norm > limit ? limit / step_norm : PETSC_MAX_REAL;
}

#endif
