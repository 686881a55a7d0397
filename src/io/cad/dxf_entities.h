/* The entities of a drawing that are curves. */
#ifndef FB_IO_CAD_DXF_ENTITIES_H
#define FB_IO_CAD_DXF_ENTITIES_H

#include "io/cad/drawing.h"
#include "io/cad/dxf_groups.h"

/* Adds the entity's arcs and heights to the curve that is open. */
typedef PetscErrorCode FbDxfReader(FbDxfGroup record, FbDrawing *drawing);

/* NULL for a record that is no curve, such as a text, a dimension or a hatch. */
FbDxfReader *FbDxfReaderOf(FbDxfGroup record);

#endif
