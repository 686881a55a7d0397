/* The outline in a text DXF drawing. */
#ifndef FB_IO_CAD_DXF_H
#define FB_IO_CAD_DXF_H

#include "io/cad/dxf_text.h"
#include "io/curve/reading.h"

/* Collective. Refuses a binary DXF or a DWG by its first bytes, with better advice than that it is no text. */
PetscErrorCode FbDxfRefuseBinary(FbFile file);

PetscBool      FbDxfRecognise(const char text[]);
PetscErrorCode FbDxfRead(FbReading *reading, const char text[]);

#endif
