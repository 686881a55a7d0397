/* The equations on the free curve: the flux condition, in the last row of u, and those of s and q. */
#ifndef FB_SCHEME_EDGE_H
#define FB_SCHEME_EDGE_H

#include "scheme/edge_blocks.h"

/* Adds to the flux conditions in this rank's part of a vector, and sets the other equations. */
PetscErrorCode FbEdgeResidual(const FbEdge *edge, PetscReal equations[], FbFault *fault);

PetscErrorCode FbEdgeJacobianCreate(const FbEdge *edge, FbEdgeJacobian *jacobian);
PetscErrorCode FbEdgeJacobianDestroy(FbEdgeJacobian *jacobian);

/* Unless it is to be `exact`, the block FB_EDGE_MOVE is the paper's. */
PetscErrorCode FbEdgeLinearize(FbEdgeJacobian *jacobian, const FbMotion *motion, PetscBool exact, FbFault *fault);

/* As FbEdgeResidual(), for a change in u, s and q. */
void FbEdgeApply(const FbEdgeJacobian *jacobian, const FbGhosted *u, const FbGhosted *s, const FbGhosted *q,
                 PetscReal equations[]);

#endif
