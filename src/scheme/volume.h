/* The equations for u inside the domain, summed line by line. Arrays of equations are over this rank's box. */
#ifndef FB_SCHEME_VOLUME_H
#define FB_SCHEME_VOLUME_H

#include "scheme/medium.h"
#include "scheme/motion.h"
#include "space/sweep.h"

/* Their derivatives at some state. */
typedef struct {
  const FbPatch *patch;
  const FbGrid  *grid;
  FbRuling      *rulings;
  FbResponse     response; /* over the grid */
  PetscReal *coupling; /* by s: for each row i, the rows over j for the columns that FbRuleColumns() gives; or NULL */
} FbVolumeJacobian;

PetscErrorCode FbVolumeResidual(const FbPatch *patch, const FbGrid *grid, PetscReal equations[], FbFault *fault);

/* Without `coupled`, the derivative by s is left out, as the paper does. */
PetscErrorCode FbVolumeJacobianCreate(const FbPatch *patch, const FbGrid *grid, PetscBool coupled,
                                      FbVolumeJacobian *jacobian);
PetscErrorCode FbVolumeJacobianDestroy(FbVolumeJacobian *jacobian);
PetscErrorCode FbVolumeLinearize(FbVolumeJacobian *jacobian, const FbMotion *motion, FbFault *fault);

/* The change in the equations for a change in u and in s. */
PetscErrorCode FbVolumeApply(const FbVolumeJacobian *jacobian, const FbWindow *u, const FbWindow *s,
                             PetscReal equations[]);

/* The terms of the derivative by u. */
FbSweep FbVolumeLinearSweep(const FbVolumeJacobian *jacobian);

/* A sweep that reads what the equations do. */
FbSweep FbVolumeSweep(const FbPatch *patch, const FbGrid *grid, FbLineFunction *function, void *context);

/* The form of the equation on the ruling through a point of the grid, and its weight. */
const FbForm *FbVolumeForm(const FbPatch *patch, const FbGrid *grid, const FbRulePoint *point, PetscReal *weight);

/* The derivatives of the equations in this rank's row `row` by the kth unknown of the curve that they read. */
static inline PetscReal *FbVolumeCoupling(const FbVolumeJacobian *jacobian, PetscInt row, PetscInt k)
{
  const PetscInt columns = FbRuleColumns(&jacobian->grid->rule[0], 0).count;

  return jacobian->coupling + (size_t)(row * columns + k) * (size_t)jacobian->patch->space.own.count[1];
}

#endif
