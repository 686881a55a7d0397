/* A drawing's SPLINE: by its control points, or if it has none, through its fit points. */
#ifndef FB_IO_CAD_DXF_SPLINE_H
#define FB_IO_CAD_DXF_SPLINE_H

#include "io/cad/dxf_groups.h"
#include "io/cad/strands.h"

/* Adds to the strand that is open. */
PetscErrorCode FbDxfReadSpline(FbDxfGroup record, FbStrands *strands);

#endif
