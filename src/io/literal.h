/* Reals and strings as the text formats spell them. */
#ifndef FB_IO_LITERAL_H
#define FB_IO_LITERAL_H

#include "base/compat.h"

/* Prints digits that read back as the same real, or `missing` if it is not finite. */
void FbPrintReal(FILE *stream, PetscReal value, const char missing[]);

/* Each prints a string in double quotes, as UTF-8, with U+FFFD for a byte that the format cannot hold. */
void FbPrintJsonString(FILE *stream, const char text[]);
void FbPrintXmlString(FILE *stream, const char text[]);

/* Quotes only where needed, and puts an apostrophe before text that a spreadsheet would take for a formula. */
void FbPrintCsvString(FILE *stream, const char text[]);

#endif
