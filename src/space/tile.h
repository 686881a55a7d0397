/* A stretch of the points across the domain, short enough for its tables to stay in the first-level cache. The
   coefficients on one line give the values at a tile's points, and terms there give the line's equations. */
#ifndef FB_SPACE_TILE_H
#define FB_SPACE_TILE_H

#include "band/combine.h"
#include "spline/rule.h"

/* Groups lie side by side in vectors: the points are ordered by vector, by their place in the group, and by lane. Group
   first + e reads the coefficients first_read + e + k, for k < width. Spare lanes repeat the last group with a weight
   of zero. The basis is ordered by derivative, by vector of points, by k, and by lane. */
typedef struct {
  PetscInt   degree, first, groups, per_group, lanes, points;
  PetscInt   first_read, width;
  PetscInt   equations; /* that the tile adds to, from `first` on */
  PetscBool  collocated;
  PetscReal *eta, *weight, *basis, *storage;
} FbTile;

enum { FB_TILE_POINTS = 544, FB_TILE_ROW = FB_TILE_POINTS + 32 }; /* bounds on `points`, and on a row of coefficients */

PetscErrorCode FbTilesCreate(const FbRule *rule, PetscInt *count, FbTile *tiles[]);
PetscErrorCode FbTilesDestroy(PetscInt count, FbTile *tiles[]);

/* Gives the spare lanes the values of the last group. */
void FbTileFillSpare(const FbTile *tile, PetscReal values[]);

/* Derivative d of `count` splines, each with its coefficients from first_read on. */
void FbTileInterpolate(const FbTile *tile, PetscInt d, int count, const PetscReal *const coefficients[],
                       PetscReal *const values[]);

/* The equations: Σ value N + slope N' over degree + 1 Gauss points, where either term may be NULL, or the value itself
   where it is collocated. */
void FbTileTest(const FbTile *tile, const PetscReal value[], const PetscReal slope[], PetscReal equations[]);

/* Their matrix, for the term factors × N⁽ᵗʳⁱᵃˡ⁾ and the tests N⁽ᵗᵉˢᵗ⁾. Adds the entry of equation first + e and
   function first + e + k to diagonal[k * stride + e], for |k| <= degree and e < lanes + degree. */
void FbTileAddProducts(const FbTile *tile, const PetscReal factors[], PetscInt test, PetscInt trial,
                       PetscReal diagonal[], PetscInt stride);

#endif
