/* Band operations on a panel: several lines side by side, so that the arithmetic runs across them in vectors. */
#ifndef FB_BAND_PANEL_H
#define FB_BAND_PANEL_H

#include "band/band.h"

enum { FB_PANEL_LINES = 32 };

typedef PetscReal FbPanelRow[FB_PANEL_LINES];

/* Lines of equal length in an array: entry i of line l is at i * row_stride + l * line_stride. One stride is 1. */
typedef struct {
  PetscInt count, row_stride, line_stride;
} FbLines;

/* With the factors of the square block A, sets z = A⁻¹ z, or z = r - N A⁻¹ z if N has entries, on at most
   FB_PANEL_LINES lines; a NULL r is zero. Leaves A⁻¹ z in the panel, which needs half_width rows of zeros before its
   first row and after its last. */
void FbPanelSweep(const FbBand *factors, const FbBand *N, FbLines lines, const PetscReal r[], PetscReal z[],
                  FbPanelRow panel[]);

#endif
