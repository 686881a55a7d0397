/* A curve as nrbexport of the Octave NURBS package writes it. After its comments come: a line with the number of
   parameters, of coordinates and of patches; and for each patch, its name, its degree, its number of control points,
   its knots, a line for each coordinate times the weight, and the weights. */
#ifndef FB_IO_CAD_NURBS_FILE_H
#define FB_IO_CAD_NURBS_FILE_H

#include "io/curve/reading.h"

PetscBool      FbNurbsFileRecognise(const char text[]);
PetscErrorCode FbNurbsFileRead(FbReading *reading, const char text[]);

#endif
