/* The equations on the free curve: the flux condition, in the last row of u, and the curve's own. */
#ifndef FB_SCHEME_EDGE_H
#define FB_SCHEME_EDGE_H

#include "scheme/edge_terms.h"
#include "scheme/system.h"

enum { FB_EDGE_FLUX, FB_EDGE_CURVE, FB_EDGE_ROWS };

/* The last two coefficients of u across the domain, and s. The last is s again, by the paper's approximation. */
enum { FB_EDGE_TOP, FB_EDGE_BELOW, FB_EDGE_MOVE, FB_EDGE_SHAPE, FB_EDGE_COLUMNS };

typedef struct {
  FbEdgePoint *points; /* those of the system's rule */
  FbBand       blocks[FB_EDGE_ROWS][FB_EDGE_COLUMNS];
} FbEdgeJacobian;

/* Adds to the flux conditions in this rank's part of a vector, and sets the curve's equations. */
PetscErrorCode FbEdgeResidual(const FbSystem *system, PetscReal equations[], FbFault *fault);

PetscErrorCode FbEdgeJacobianCreate(const FbSystem *system, FbEdgeJacobian *jacobian);
PetscErrorCode FbEdgeJacobianDestroy(FbEdgeJacobian *jacobian);
PetscErrorCode FbEdgeLinearize(const FbSystem *system, FbJacobianKind kind, FbEdgeJacobian *jacobian, FbFault *fault);

/* As FbEdgeResidual(), for a change in u and in s. */
void FbEdgeApply(const FbSystem *system, const FbEdgeJacobian *jacobian, const FbWindow *u, const PetscReal s[],
                 PetscReal equations[]);

#endif
