/* A curve from a file: a table, an aerofoil, a DXF drawing or a NURBS curve. The forms accepted are in
   docs/input.md, docs/outlines.md and docs/drawings.md. */
#ifndef FB_IO_CURVE_FILE_H
#define FB_IO_CURVE_FILE_H

#include "outline/shape.h"
#include "problem/table_sheet.h"

typedef enum { FB_JOINS_AUTO, FB_JOINS_SPLINE, FB_JOINS_LINES } FbJoins;

typedef struct {
  PetscBool ring, periodic;
  PetscBool loose; /* it is a shape that lies where it is drawn, and need not span the domain */

  PetscReal   span; /* the strip's length, or 2π */
  FbJoins     joins;
  const char *layer; /* may be NULL */
  PetscBool   half;  /* only the ring's upper half counts, so a table of radii may end at π */

  PetscReal width; /* of a layer, which may have soundings; else zero */
  PetscBool periodic_laterally;

  FbVec2    origin;    /* the point of the file that becomes (0, 0) */
  PetscReal tolerance; /* -fb_tolerance, or 0: points with noise may be fitted this loosely */
} FbCurveRequest;

/* Either a graph y(x) or r(θ) for one cubic spline, or a shape, or soundings.

   A graph has at least 2 points, or 3 if periodic, with ascending abscissae that cover the span to within the rounding
   of the file. A periodic one comes without its closing point.

   A shape on a ring is closed and runs anticlockwise. On a strip it runs from x = 0 to x = span exactly, and ends at
   its first height if periodic. It may cross itself. */
typedef struct {
  PetscInt    count;
  PetscReal  *abscissae, *values;
  FbShape    *shape;
  FbSoundings soundings;
  char        description[160]; /* for the summary, such as "6 points joined by lines" */
} FbCurveFile;

/* Collective, and all ranks get the same. The caller frees each array with PetscFree() and destroys the shape and the
   soundings; on failure there is nothing to free. */
PetscErrorCode FbCurveFileRead(MPI_Comm comm, const char option[], const char path[], FbCurveRequest request,
                               FbCurveFile *curve);

#endif
