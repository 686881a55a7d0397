/* Scalar unknowns, in any number. Each brings an equation,

     Σ on_s[i] s[i] + Σ on_scalars[k] values[k] + term = target,

   in which the term may be any function of the surface and the parameters. Arrays on the surface are over this rank's
   unknowns s. */
#ifndef FB_SCHEME_SCALARS_H
#define FB_SCHEME_SCALARS_H

#include "scheme/layout.h"
#include "scheme/motion.h"

/* Adds this rank's share of the term, and its whole derivative by this rank's s if `gradient` is not NULL. */
typedef PetscErrorCode FbScalarTerm(const FbPatch *patch, const FbMotion *motion, void *context, PetscReal *share,
                                    PetscReal gradient[]);

typedef struct {
  /* It acts as a parameter of the problem, in units of `scale`, or as the multiple of a force on the flux conditions.
   */
  PetscReal *parameter, scale, *force;

  PetscReal    *on_s, *on_scalars, target;
  FbScalarTerm *term; /* may be NULL */
  void         *context;
} FbScalar;

typedef struct {
  PetscInt   count;
  FbScalar  *scalar;
  PetscReal *values; /* as last unpacked */
} FbScalars;

/* As far as the problem has parameters, they are its first ones. The forces and the equations start at zero. */
PetscErrorCode FbScalarsCreate(const FbLayout *layout, const FbProblem *problem, PetscInt count, FbScalars *scalars);
PetscErrorCode FbScalarsDestroy(FbScalars *scalars);

/* From the parameters to the values, and back. */
void FbScalarsRead(FbScalars *scalars);
void FbScalarsWrite(const FbScalars *scalars);

/* Sets the target of equation k so that x meets it, if it has no term. */
PetscErrorCode FbScalarsAimThrough(FbScalars *scalars, const FbLayout *layout, PetscInt k, Vec x);

/* In this rank's part of a vector, adds the forces to the flux conditions, and sets the scalars' equations. */
PetscErrorCode FbScalarsResidual(const FbScalars *scalars, const FbLayout *layout, const FbPatch *patch,
                                 const FbMotion *motion, PetscReal equations[]);

/* The derivatives of those equations by this rank's s, one equation after another. */
PetscErrorCode FbScalarsLinearize(const FbScalars *scalars, const FbLayout *layout, const FbPatch *patch,
                                  const FbMotion *motion, PetscReal gradients[]);

/* Sets them to their change for a change in s. */
PetscErrorCode FbScalarsApply(const FbScalars *scalars, const FbLayout *layout, const PetscReal gradients[],
                              const FbWindow *s, PetscReal equations[]);

#endif
