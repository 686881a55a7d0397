/* The equations for u inside the domain, summed line by line. Arrays of equations are over this rank's box. */
#ifndef FB_SCHEME_VOLUME_H
#define FB_SCHEME_VOLUME_H

#include "scheme/system.h"
#include "scheme/volume_terms.h"

/* Their derivatives at some state. */
typedef struct {
  FbRuling  *rulings;
  size_t     reaction_count;
  PetscReal *reaction; /* ∂f/∂u at the points, tile after tile; NULL if it is zero */
  PetscReal *coupling; /* by s: for each row i, the rows over j for the columns that FbRuleColumns() gives; or NULL */
} FbVolumeJacobian;

PetscErrorCode FbVolumeResidual(const FbSystem *system, PetscReal equations[], FbFault *fault);

PetscErrorCode FbVolumeJacobianCreate(const FbSystem *system, FbJacobianKind kind, FbVolumeJacobian *jacobian);
PetscErrorCode FbVolumeJacobianDestroy(FbVolumeJacobian *jacobian);
PetscErrorCode FbVolumeLinearize(const FbSystem *system, FbVolumeJacobian *jacobian, FbFault *fault);

/* The change in the equations for a change in u and in s. */
PetscErrorCode FbVolumeApply(const FbSystem *system, const FbVolumeJacobian *jacobian, const FbWindow *u,
                             const PetscReal s[], PetscReal equations[]);

/* The form of the equation on the ruling through a point of `along`, and its weight. */
FbForm FbVolumeForm(const FbSystem *system, const FbRulePoint *point, PetscReal *weight);

/* ∂f/∂u on one line. */
PetscReal *FbVolumeReaction(const FbSystem *system, const FbVolumeJacobian *jacobian, const FbLine *line);

/* The derivatives of the equations in this rank's row `row` by the kth unknown of the curve that they read. */
static inline PetscReal *FbVolumeCoupling(const FbSystem *system, const FbVolumeJacobian *jacobian, PetscInt row,
                                          PetscInt k)
{
  return jacobian->coupling +
         (size_t)(row * FbRuleColumns(&system->along, 0).count + k) * (size_t)system->patch.space.own.count[1];
}

/* The terms of the linearised equation, for the u that a line holds. */
void FbVolumeLinearTerms(const FbSystem *system, const FbVolumeJacobian *jacobian, const FbLine *line, FbTerms *terms);

#endif
