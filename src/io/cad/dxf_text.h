/* How a drawing spells the letters beyond ASCII: in the code page that its header declares, or as escapes. */
#ifndef FB_IO_CAD_DXF_TEXT_H
#define FB_IO_CAD_DXF_TEXT_H

#include "base/text.h"

/* Gives no name for a text that is no drawing, nor for a drawing of 2007 or later, which is in UTF-8. */
FbCharsetFinder FbDxfFindCodePage;

/* A copy, to free with PetscFree(), with the letters in place of \U+XXXX and \M+nXXXX. It has the same lines. */
PetscErrorCode FbDxfUnescape(const char text[], char *plain[]);

#endif
