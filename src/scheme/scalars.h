/* Scalar unknowns, in any number. Each brings an equation,

     Σ (on_s[i] s[i] + on_top[i] u[i, last]) + Σ on_scalars[k] values[k] + term = target,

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
  /* A parameter of the problem, in units of `scale`, or the multiplier of a load on the flux conditions. */
  PetscReal *parameter, scale, *load;

  PetscBool loads_curve; /* the load acts on the curve's equations instead */

  PetscReal    *on_s, *on_top, *on_scalars, target;
  PetscReal     unit; /* of a constraint */
  FbScalarTerm *term; /* may be NULL */
  void         *context;
} FbScalar;

typedef struct {
  PetscInt   count, first_unknown, first_gauge, gauge_count;
  FbScalar  *scalar;
  PetscReal *values; /* as last unpacked */
} FbScalars;

/* Whether the scalars hold that null mode still. A caller that has scalars of its own sees to slides itself. */
static inline PetscBool FbScalarsFixPhase(const FbProblem *problem, PetscInt own, int null_mode)
{
  return (PetscBool)(problem->null_modes[null_mode] && (null_mode < FB_NULL_SLIDE || !own));
}

/* In all, for a caller with so many of its own. */
PetscInt FbScalarsCount(const FbProblem *problem, PetscInt own);

/* The caller's come first as far as the problem has given parameters, and last as multipliers beyond that. Between lie
   the problem's unknowns, and a multiplier for each of its null modes. The loads and the equations start at zero. */
PetscErrorCode FbScalarsCreate(const FbLayout *layout, FbProblem *problem, PetscInt own, FbScalars *scalars);
PetscErrorCode FbScalarsDestroy(FbScalars *scalars);

/* From the parameters to the values, and back. */
void FbScalarsRead(FbScalars *scalars);
void FbScalarsWrite(const FbScalars *scalars);

/* Sets the target of equation k so that x meets it, if it has no term. */
PetscErrorCode FbScalarsAimThrough(FbScalars *scalars, const FbLayout *layout, PetscInt k, Vec x);

/* In this rank's part of a vector, adds the loads to the flux conditions, and sets the scalars' equations. */
PetscErrorCode FbScalarsResidual(const FbScalars *scalars, const FbLayout *layout, const FbPatch *patch,
                                 const FbMotion *motion, PetscReal equations[]);

/* Adds the derivative of all that by the entry of multiplier k, in which it is linear. */
void FbScalarsAddColumn(const FbScalars *scalars, const FbLayout *layout, PetscInt k, PetscReal equations[]);

/* The derivatives of those equations by this rank's u, s and q, one equation after another. */
PetscErrorCode FbScalarsLinearize(const FbScalars *scalars, const FbLayout *layout, const FbPatch *patch,
                                  const FbMotion *motion, PetscReal gradients[]);

/* Sets them to their change for a change in those. */
PetscErrorCode FbScalarsApply(const FbScalars *scalars, const FbLayout *layout, const PetscReal gradients[],
                              const PetscReal unknowns[], PetscReal equations[]);

/* This rank's share of that product for scalar k, without the weight. */
PetscReal FbScalarShare(const FbScalars *scalars, const FbLayout *layout, PetscInt k, const PetscReal gradients[],
                        const PetscReal unknowns[]);

#endif
