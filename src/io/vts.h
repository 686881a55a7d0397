/* A structured grid of one to three axes, in the plane or in space, as one VTK XML file written by all ranks at once.
   See base/output.h for the first three arguments. */
#ifndef FB_IO_VTS_H
#define FB_IO_VTS_H

#include "base/box.h"

typedef struct {
  const char *name;
  PetscInt    components; /* 1, or 2 or 3 for a vector */
} FbVtsField;

/* Numbers that describe the grid as a whole: VTK's field data. */
typedef struct {
  const char      *name;
  PetscInt         count;
  const PetscReal *values;
} FbVtsAttribute;

/* Fills arrays over `box`, a non-empty part of one of this rank's pieces. With k the place of a point as in base/box.h,
   its coordinate c goes to points[dimension k + c], and component c of field f to fields[f][components k + c].
   Not collective: ranks are called different numbers of times. */
typedef PetscErrorCode FbVtsSampler(FbBox box, PetscReal points[], PetscReal *const fields[], void *context);

typedef struct {
  int                   axes;
  PetscInt              size[FB_MAX_AXES]; /* in points */
  PetscInt              dimension;         /* the coordinates of a point: 2 or 3 */
  PetscInt              field_count, attribute_count;
  const FbVtsField     *fields;
  const FbVtsAttribute *attributes;

  PetscInt      piece_count; /* on this rank; the pieces of all ranks tile the grid, and may be empty */
  const FbBox  *pieces;
  FbVtsSampler *sample;
  void         *context;

  /* The file has axis 0 backwards. VTK takes the sign of a cell's volume, and its normal, from the order of the
     axes. */
  PetscBool reversed;
} FbVts;

PetscErrorCode FbVtsWrite(MPI_Comm comm, const char option[], const char path[], const FbVts *grid);

#endif
