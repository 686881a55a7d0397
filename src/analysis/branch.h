/* Points on a branch of solutions, and steps along it. The solver's first scalar is the parameter. Lengths and angles
   are those of the tail: the mean square of s along the curve, plus the square of the scaled parameter. */
#ifndef FB_ANALYSIS_BRANCH_H
#define FB_ANALYSIS_BRANCH_H

#include "analysis/recorder.h"
#include "analysis/spectrum.h"

/* A point, or a direction. */
typedef struct {
  Vec        x;
  PetscReal *tail;
  PetscInt   count, negatives; /* of the lowest eigenvalues, which include all the negative ones */
  PetscReal *eigenvalues;
  PetscBool  slides; /* so the eigenvalue of the slide is left out */
  PetscReal  slope;  /* of the scaled parameter by the arclength, onward; zero if it is not known */
} FbNode;

typedef struct {
  FbNewton   *newton;
  FbRecorder *recorder;
  PetscInt    coarsest; /* for the spectrum */
} FbBranch;

PetscErrorCode FbNodeCreate(const FbBranch *branch, FbNode *node);
PetscErrorCode FbNodeDestroy(FbNode *node);
PetscErrorCode FbNodeCopy(const FbBranch *branch, const FbNode *from, FbNode *to);

/* Brings the tail up to date with x, or the reverse with u left zero. */
PetscErrorCode FbNodeGather(const FbBranch *branch, FbNode *node);
PetscErrorCode FbNodeScatter(const FbBranch *branch, FbNode *node);

PetscReal FbNodeDot(const FbBranch *branch, const FbNode *a, const FbNode *b);
PetscReal FbNodeParameter(const FbBranch *branch, const FbNode *node);

/* Scales a direction to a unit one, and gives the length it had. */
PetscErrorCode FbNodeNormalize(const FbBranch *branch, FbNode *direction, PetscReal *length);
PetscErrorCode FbNodeChord(const FbBranch *branch, const FbNode *from, const FbNode *to, FbNode *direction,
                           PetscReal *length);

/* Predicts from + length direction, and corrects it within the plane normal to `normal`, or at a fixed parameter if
   that is NULL. The solver says whether that converged. */
PetscErrorCode FbBranchStep(const FbBranch *branch, const FbNode *from, const FbNode *direction, PetscReal length,
                            const FbNode *normal, FbNode *to);

/* Finds a node's slope, for the way along the branch that `onward` points. */
PetscErrorCode FbBranchFindSlope(const FbBranch *branch, const FbNode *onward, FbNode *node);

/* Finds a node's eigenvalues, well enough for their signs, and leaves it unpacked. Their count is zero if the
   eigensolver fails. */
PetscErrorCode FbBranchExamine(const FbBranch *branch, FbNode *node, PetscInt expected_negatives);

/* The same, well enough to find a zero, and with the directions of `count` modes from eigenvalue `first` on. */
PetscErrorCode FbBranchScrutinize(const FbBranch *branch, FbNode *node, PetscInt first, PetscInt count, FbNode modes[]);

#endif
