/* The entities of a drawing that are curves. */
#ifndef FB_IO_CAD_DXF_ENTITIES_H
#define FB_IO_CAD_DXF_ENTITIES_H

#include "io/cad/dxf_groups.h"
#include "io/cad/strands.h"

/* Adds the entity's arcs and heights to the strand that is open. */
typedef PetscErrorCode FbDxfReader(FbDxfGroup record, FbStrands *strands);

/* NULL for a record that is no curve, such as a text, a dimension or a hatch. */
FbDxfReader *FbDxfReaderOf(FbDxfGroup record);

#endif
