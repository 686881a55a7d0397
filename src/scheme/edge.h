/* The equations on the free curve: the flux condition, in the last row of u, and the curve's own. */
#ifndef FB_SCHEME_EDGE_H
#define FB_SCHEME_EDGE_H

#include "scheme/edge_terms.h"
#include "scheme/layout.h"
#include "scheme/motion.h"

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
  const FbPatch    *patch;
  const FbLayout   *layout;
  const FbEdgeForm *form;
  FbRule            rule; /* the points that this rank's equations sample */
} FbEdge;

typedef struct {
  const FbEdge *edge;
  FbEdgePoint  *points;
  FbBand        blocks[FB_EDGE_ROWS][FB_EDGE_COLUMNS];
} FbEdgeJacobian;

/* Adds to the flux conditions in this rank's part of a vector, and sets the curve's equations. */
PetscErrorCode FbEdgeResidual(const FbEdge *edge, PetscReal equations[], FbFault *fault);

PetscErrorCode FbEdgeJacobianCreate(const FbEdge *edge, FbEdgeJacobian *jacobian);
PetscErrorCode FbEdgeJacobianDestroy(FbEdgeJacobian *jacobian);

/* Unless it is to be `exact`, the block FB_EDGE_MOVE is the paper's. */
PetscErrorCode FbEdgeLinearize(FbEdgeJacobian *jacobian, const FbMotion *motion, PetscBool exact, FbFault *fault);

/* As FbEdgeResidual(), for a change in u and in s. */
void FbEdgeApply(const FbEdgeJacobian *jacobian, const FbWindow *u, const FbWindow *s, PetscReal equations[]);

#endif
