/* The equations on the free curve: the flux condition, in the last row of u, and the curve's own. */
#ifndef FB_SCHEME_EDGE_H
#define FB_SCHEME_EDGE_H

#include "scheme/edge_terms.h"
#include "scheme/system.h"

enum { FB_EDGE_FLUX, FB_EDGE_CURVE, FB_EDGE_ROWS };

enum {
  FB_EDGE_TOP,   /* the last coefficient of u across the domain */
  FB_EDGE_BELOW, /* the one before it */
  FB_EDGE_MOVE,  /* s */
  FB_EDGE_SHAPE, /* s, by the paper's approximation */
  FB_EDGE_TRACE, /* no derivative: the change in u at a fixed point of the curve, for a move that keeps u = h on it */
  FB_EDGE_COLUMNS
};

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
