/* Orients the chain that was read and fits it to a ring or a strip, or refuses it. */
#ifndef FB_IO_CURVE_PLACEMENT_H
#define FB_IO_CURVE_PLACEMENT_H

#include "io/curve/reading.h"

/* Afterwards the chain is closed and anticlockwise on a ring, and runs from side to side on a strip. */
PetscErrorCode FbReadingPlace(FbReading *reading);

#endif
