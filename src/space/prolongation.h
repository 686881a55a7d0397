/* The prolongation P from a coarse axis to a fine one, by the insertion of knots, and its products with bands that have
   all the rows of the fine axis. */
#ifndef FB_SPACE_PROLONGATION_H
#define FB_SPACE_PROLONGATION_H

#include "band/tiled.h"
#include "spline/rule.h"

/* Fine function i has the weights of the coarse ones from first[i] on. */
typedef struct {
  const FbAxis *fine, *coarse;
  PetscInt     *first;
  PetscReal (*weights)[FB_MAX_DEGREE + 1];
} FbProlongation;

/* It borrows the axes. At an open end that is `cut`, the coarse function gives the fine one at that end and no other.
 */
PetscErrorCode FbProlongationCreate(const FbAxis *fine, const FbAxis *coarse, const PetscBool cut[2],
                                    FbProlongation *P);
PetscErrorCode FbProlongationDestroy(FbProlongation *P);

/* PᵀAP, as a new band. */
PetscErrorCode FbProlongationProject(const FbProlongation *P, const FbBand *A, FbBand *coarse);

/* The columns that some rows of AP need, and those rows of `factor` AP over a range of columns. A NULL A is the
   identity. On a periodic axis the ranges are unwrapped. */
FbRange        FbProlongationColumns(const FbProlongation *P, const FbBand *A, FbRange rows);
PetscErrorCode FbProlongationMultiply(const FbProlongation *P, PetscReal factor, const FbBand *A, FbRange rows,
                                      FbRange columns, FbTiled *product);

#endif
