/* Band operations on a panel: several lines side by side, so that the arithmetic runs across them in vectors. */
#ifndef FB_BAND_PANEL_H
#define FB_BAND_PANEL_H

#include "band/band.h"

enum { FB_PANEL_LINES = 32 };

/* One row of a panel. A panel has half_width rows of zeros before its first row and after its last. */
typedef PetscReal FbPanelRow[FB_PANEL_LINES];

/* Lines of equal length in an array: entry i of line l is at i * row_stride + l * line_stride. One stride is 1. */
typedef struct {
  PetscInt count, row_stride, line_stride;
} FbLines;

void FbPanelLoad(PetscInt rows, FbLines lines, const PetscReal array[], FbPanelRow panel[]);

/* array = panel, or minuend - panel. */
void FbPanelStore(PetscInt rows, FbLines lines, FbPanelRow panel[], const PetscReal minuend[], PetscReal array[]);

/* Both use the square block alone. */
void FbPanelSolve(const FbBand *factors, FbPanelRow panel[]);
void FbPanelMultiply(const FbBand *band, FbPanelRow panel[], FbPanelRow product[]);

#endif
