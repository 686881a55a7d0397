/* A drawing's SPLINE: by its control points, or if it has none, through its fit points. */
#ifndef FB_IO_CAD_DXF_SPLINE_H
#define FB_IO_CAD_DXF_SPLINE_H

#include "io/cad/drawing.h"
#include "io/cad/dxf_groups.h"

/* Adds to the curve that is open. */
PetscErrorCode FbDxfReadSpline(FbDxfGroup record, FbDrawing *drawing);

#endif
