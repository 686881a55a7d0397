/* The curves that a drawing's model space shows: its own and those of the blocks that it inserts, but none that are
   invisible, or on a layer that is frozen or switched off. */
#ifndef FB_IO_CAD_DXF_MODEL_H
#define FB_IO_CAD_DXF_MODEL_H

#include "io/cad/drawing.h"
#include "io/cad/dxf_groups.h"

/* Takes only the curves on `layer`, unless that is NULL, and takes them even if it is hidden. Refuses a drawing that
   leaves none. */
PetscErrorCode FbDxfReadModel(FbDxfGroup start, const char layer[], FbDrawing *drawing);

#endif
