/* Points on a branch of solutions, and steps along it. The solver's first scalar is the parameter. Lengths and angles
   come from the mean square of s over the surface, plus the square of the scaled parameter. */
#ifndef FB_ANALYSIS_BRANCH_BRANCH_H
#define FB_ANALYSIS_BRANCH_BRANCH_H

#include "analysis/recorder.h"
#include "analysis/spectrum/spectrum.h"

/* A point, or a direction. */
typedef struct {
  Vec        x;
  PetscReal  scalar;           /* the scaled parameter in x */
  PetscInt   count, negatives; /* of the lowest eigenvalues, which include all the negative ones */
  PetscReal *eigenvalues;
  PetscReal  frequency; /* |Im μ| of the eigenvalue with the least |Re μ| */
  PetscInt   slides;    /* whose eigenvalues are left out */
  PetscReal  slope;     /* of the scaled parameter by the arclength, onward; zero if it is not known */
} FbNode;

typedef struct {
  FbNewton   *newton;
  FbRecorder *recorder;  /* or NULL */
  FbSpectrum *spectrum;  /* of the last node examined, to start from. If it is NULL, a node has one eigenvalue: NaN */
  PetscInt    coarsest;  /* elements on an axis of a coarser mesh */
  PetscReal   weight;    /* of the mean square of s */
  PetscReal   precision; /* of events, in arclength */
  PetscBool   ignores_events; /* a point then only has to start the next solve */
} FbBranch;

PetscErrorCode FbNodeCreate(const FbBranch *branch, FbNode *node);
PetscErrorCode FbNodeDestroy(FbNode *node);
PetscErrorCode FbNodeCopy(const FbNode *from, FbNode *to);
PetscErrorCode FbNodeMakeRoom(PetscInt eigenvalues, FbNode *node);

/* Follows a change in x. */
PetscErrorCode FbNodeRefresh(const FbBranch *branch, FbNode *node);

/* Sets the scaled parameter, and leaves the rest of x as it is. */
PetscErrorCode FbNodeSetScalar(const FbBranch *branch, PetscReal scalar, FbNode *node);

PetscErrorCode FbNodeDot(const FbBranch *branch, const FbNode *a, const FbNode *b, PetscReal *dot);
PetscReal      FbNodeParameter(const FbBranch *branch, const FbNode *node);

/* Scales a direction to a unit one, and gives the length it had. */
PetscErrorCode FbNodeNormalize(const FbBranch *branch, FbNode *direction, PetscReal *length);
PetscErrorCode FbNodeChord(const FbBranch *branch, const FbNode *from, const FbNode *to, FbNode *direction,
                           PetscReal *length);

/* Corrects the solver's x within the plane through it that is normal to `normal`, or at a fixed parameter if that is
   NULL. The solver says whether that converged. */
PetscErrorCode FbBranchCorrect(const FbBranch *branch, const FbNode *normal, FbEffort effort, FbNode *to);

/* The same for F(x) = target. */
PetscErrorCode FbBranchSolve(const FbBranch *branch, const FbNode *normal, Vec target, FbEffort effort, FbNode *to);

/* Corrects the prediction from + length direction. */
PetscErrorCode FbBranchStep(const FbBranch *branch, const FbNode *from, const FbNode *direction, PetscReal length,
                            const FbNode *normal, FbNode *to);

/* Finds a node's slope, for the way along the branch that `onward` points. */
PetscErrorCode FbBranchFindSlope(const FbBranch *branch, const FbNode *onward, FbNode *node);

/* The same, and it makes `onward` the tangent there. */
PetscErrorCode FbBranchFindTangent(const FbBranch *branch, FbNode *onward, FbNode *node);

#endif
