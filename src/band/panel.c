#include "band/panel.h"

#include "base/lanes.h"

enum { VECTORS = FB_PANEL_LINES / FB_LANES, BLOCK = 8 };

FB_INLINE void Gather(PetscInt lines, PetscInt rows, PetscInt row_stride, PetscInt line_stride,
                      const PetscReal *restrict array, FbPanelRow *restrict panel)
{
  for (PetscInt i = 0; i < rows; i++)
    for (PetscInt l = 0; l < lines; l++) panel[i][l] = array[i * row_stride + l * line_stride];
}

FB_INLINE void Scatter(PetscInt lines, PetscInt rows, PetscInt row_stride, PetscInt line_stride,
                       FbPanelRow *restrict panel, const PetscReal *restrict minuend, PetscReal *restrict array)
{
  for (PetscInt i = 0; i < rows; i++)
    for (PetscInt l = 0; l < lines; l++) {
      const PetscInt at = i * row_stride + l * line_stride;

      array[at] = minuend ? minuend[at] - panel[i][l] : panel[i][l];
    }
}

FB_KERNEL static void Load(PetscInt rows, FbLines lines, const PetscReal array[], FbPanelRow panel[])
{
  if (lines.count < FB_PANEL_LINES) {
    memset(panel, 0, (size_t)rows * sizeof *panel);
    Gather(lines.count, rows, lines.row_stride, lines.line_stride, array, panel);
  } else if (lines.line_stride == 1) Gather(FB_PANEL_LINES, rows, lines.row_stride, 1, array, panel);
  else Gather(FB_PANEL_LINES, rows, 1, lines.line_stride, array, panel);
}

FB_KERNEL static void Store(PetscInt rows, FbLines lines, FbPanelRow panel[], const PetscReal minuend[],
                            PetscReal array[])
{
  if (lines.count < FB_PANEL_LINES)
    Scatter(lines.count, rows, lines.row_stride, lines.line_stride, panel, minuend, array);
  else if (lines.line_stride == 1) Scatter(FB_PANEL_LINES, rows, lines.row_stride, 1, panel, minuend, array);
  else Scatter(FB_PANEL_LINES, rows, 1, lines.line_stride, panel, minuend, array);
}

/* row = scale (row - Σ entries[k] row[k]) over k = reach * side, ..., side. The nearest row was written last, so it
   comes last. */
FB_INLINE void Eliminate(PetscInt reach, PetscInt side, const PetscReal entries[], PetscReal scale, FbPanelRow *row)
{
  FbLanes sum[VECTORS];

  for (int v = 0; v < VECTORS; v++) sum[v] = FB_LOAD(*row + v * FB_LANES);
  for (PetscInt k = reach; k > 0; k--) {
    const PetscReal entry = entries[side * k];

    for (int v = 0; v < VECTORS; v++) sum[v] -= entry * FB_LOAD(row[side * k] + v * FB_LANES);
  }
  for (int v = 0; v < VECTORS; v++) FB_STORE(*row + v * FB_LANES) = scale * sum[v];
}

FB_KERNEL static void Solve(FbBand factors, FbPanelRow panel[])
{
  for (PetscInt i = 0; i < factors.rows; i++) Eliminate(factors.half_width, -1, FbBandRow(&factors, i), 1, panel + i);
  for (PetscInt i = factors.rows - 1; i >= 0; i--)
    Eliminate(factors.half_width, 1, FbBandRow(&factors, i), FbBandRow(&factors, i)[0], panel + i);
}

FB_KERNEL static void Multiply(FbBand band, FbPanelRow panel[], FbPanelRow product[])
{
  for (PetscInt i = 0; i < band.rows; i++) {
    FbLanes sum[VECTORS] = {0};

    for (PetscInt k = -band.half_width; k <= band.half_width; k++) {
      const PetscReal entry = FbBandRow(&band, i)[k];

      for (int v = 0; v < VECTORS; v++) sum[v] += entry * FB_LOAD(panel[i + k] + v * FB_LANES);
    }
    for (int v = 0; v < VECTORS; v++) FB_STORE(product[i] + v * FB_LANES) = sum[v];
  }
}

void FbPanelLoad(PetscInt rows, FbLines lines, const PetscReal array[], FbPanelRow panel[])
{
  Load(rows, lines, array, panel);
}

void FbPanelStore(PetscInt rows, FbLines lines, FbPanelRow panel[], const PetscReal minuend[], PetscReal array[])
{
  Store(rows, lines, panel, minuend, array);
}

void FbPanelSolve(const FbBand *factors, FbPanelRow panel[])
{
  Solve(*factors, panel);
}

void FbPanelMultiply(const FbBand *band, FbPanelRow panel[], FbPanelRow product[])
{
  Multiply(*band, panel, product);
}
