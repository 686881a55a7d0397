/* The equations of u, summed piece by piece and line by line. Arrays of equations are over this rank's box. */
#ifndef FB_SCHEME_VOLUME_H
#define FB_SCHEME_VOLUME_H

#include "scheme/motion.h"
#include "scheme/vertical.h"
#include "space/sweep.h"

PetscErrorCode FbVolumeResidual(const FbPieces *pieces, PetscReal equations[], FbFault *fault);

/* Of the derivative of a 3D domain's source: 270 MB a rank. All the rows take as much as (p + 1)² vectors. */
enum { FB_MOST_KEPT_RATES = 1 << 25 };

/* One piece at the state of a linearisation. */
typedef struct {
  const FbPiece *piece;
  FbRulings      rulings;
  FbResponse     response; /* over its grid */
} FbLinearPiece;

/* On an upright line the source's term changes by a multiple of the move, whatever its slopes. That multiple, tested
   across, is a row. The first product after a linearisation finds the rows, and keeps as many as there is room for. */
typedef struct {
  PetscReal *rows;
  PetscInt   count, length;
  PetscBool  known;
} FbSourceRates;

/* The derivative by s has (2p + 1)² entries to a row in 3D. So only the plane stores it, and a 3D domain keeps the u
   from which to find it again. Vertical rulings do that in the plane too. */
typedef struct {
  const FbPieces *pieces;
  const FbMotion *motion; /* NULL if that derivative is left out, as the paper does */
  FbPatch         state;
  FbLinearPiece   linear[2 * FB_MAX_AXES];
  PetscReal      *coupling; /* for each row of the base and each column that FbRuleColumns() gives, the rows across */
  FbGhosted       moves[2]; /* of the surface's coordinates, for the vector that is being multiplied */
  FbSourceRates   rates;    /* for Poisson's equation on upright lines in 3D, if a sweep has the source */
  FbPiece         source;   /* the inside without its flux */

  FbVertical vertical; /* on such rulings, the terms that all else leaves out */
} FbVolumeJacobian;

PetscErrorCode FbVolumeJacobianCreate(const FbPieces *pieces, const FbMotion *motion, FbVolumeJacobian *jacobian);
PetscErrorCode FbVolumeJacobianDestroy(FbVolumeJacobian *jacobian);
PetscErrorCode FbVolumeLinearize(FbVolumeJacobian *jacobian, FbFault *fault);

/* The change in the equations for a change in u and in s. */
PetscErrorCode FbVolumeApply(FbVolumeJacobian *jacobian, const FbGhosted *u, const FbGhosted *s, PetscReal equations[]);

/* For a matrix: the terms of a piece's derivative by u, and a new array like `coupling`. */
FbSweep        FbVolumeLinearSweep(FbLinearPiece *linear);
PetscErrorCode FbVolumeFindCoupling(FbVolumeJacobian *jacobian, PetscReal *coupling[]);

static inline FbMoves FbMovesOf(const FbMotion *motion)
{
  return motion->slants ? FB_MOVES_ANYHOW : FB_MOVES_UPRIGHT;
}

static inline FbSweep FbPieceSweep(const FbPiece *piece, FbLineFunction *function, void *context)
{
  return (FbSweep){&piece->grid, piece->lowest, piece->highest, function, context};
}

/* Maps a line of a piece, and gives the weight of its point of the base, inside with the sign of J. The equations are
   for a unit of the width, which a parameter may change, and the front and the back do not grow with it. */
static inline PetscErrorCode FbPieceMapLine(const FbPiece *piece, FbRulings *rulings, const FbLine *line,
                                            FbMappedLine *mapped, PetscReal *weight, FbFault *fault)
{
  *weight = line->point[FB_ALONG]->weight * line->point[FB_LATERAL]->weight;
  if (piece->axis < 0) *weight *= FbProblemOrientation(piece->patch->problem);
  if (piece->axis == FB_LATERAL) *weight /= piece->patch->problem->stack.width;
  return FbPatchMapLine(rulings, line, PetscMax(piece->highest, 1), mapped, fault);
}

/* In such an array, the derivatives of the equations over a row of the base by the s of its columns a and b. */
static inline size_t FbCouplingPlace(const FbPieces *pieces, PetscInt row, PetscInt a, PetscInt b)
{
  const FbPiece *inside = pieces->piece;
  const size_t   along  = (size_t)FbRuleColumns(&inside->grid.rule[FB_ALONG], 0).count,
               lateral  = (size_t)FbRuleColumns(&inside->grid.rule[FB_LATERAL], 0).count;

  return (((size_t)row * along + (size_t)a) * lateral + (size_t)b) * (size_t)inside->patch->space.own.count[FB_ACROSS];
}

#endif
