/* A grid of points in space as a binary STL file, with two triangles to a cell, written by all ranks at once. See
   base/output.h for the first three arguments. */
#ifndef FB_IO_STL_H
#define FB_IO_STL_H

#include "base/compat.h"

/* Axis 1 runs fastest in `points`. The triangles face the way of axis 0 × axis 1, unless they are `reversed`. */
typedef struct {
  PetscInt         size[2];      /* in points */
  PetscInt         first, count; /* the lines of axis 0 that this rank has; it writes the cells between them */
  PetscInt         stride;       /* from one point's x, y and z to the next's */
  const PetscReal *points;
  PetscBool        reversed;
} FbStl;

/* STL has single precision, which would merge the vertices of a grid far from the origin. Such a grid is written
   relative to a round point nearby, which the file's title gives. */
typedef struct {
  PetscReal at[3];
  char      text[64]; /* "X, Y, Z"; empty if the points are where they were */
} FbStlOrigin;

PetscErrorCode FbStlWrite(MPI_Comm comm, const char option[], const char path[], const FbStl *grid,
                          FbStlOrigin *origin);

#endif
