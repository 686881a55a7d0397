/* A sweep works on a few rows at a time, so that each step finds the result of the one before in the first-level
   cache, and the memory can fetch the next rows meanwhile. */
#include "band/panel.h"

#include "base/lanes.h"

enum { VECTORS = FB_PANEL_LINES / FB_LANES, CHUNK = 8 /* rows: a cache line of each line */, AHEAD = 2 * CHUNK };

FB_INLINE void Prefetch(FbLines lines, const PetscReal *chunk)
{
  if (lines.line_stride > 1)
    for (int l = 0; l < FB_PANEL_LINES; l++) FB_PREFETCH(chunk + l * lines.line_stride);
  else
    for (int i = 0; i < CHUNK; i++)
      for (int l = 0; l <= FB_PANEL_LINES; l += CHUNK) FB_PREFETCH(chunk + i * lines.row_stride + l);
}

FB_INLINE void Load(PetscInt rows, FbLines lines, const PetscReal *restrict array, FbPanelRow *restrict panel)
{
  if (lines.count == FB_PANEL_LINES && lines.line_stride == 1)
    for (PetscInt i = 0; i < rows; i++)
      for (int l = 0; l < FB_PANEL_LINES; l += FB_LANES)
        FB_STORE(panel[i] + l) = FB_LOAD(array + i * lines.row_stride + l);
  else if (lines.count == FB_PANEL_LINES && rows == CHUNK)
    for (int l = 0; l < FB_PANEL_LINES; l += FB_LANES)
      for (int i = 0; i < CHUNK; i += FB_LANES)
        FbTranspose(array + l * lines.line_stride + i, lines.line_stride, NULL, panel[i] + l, FB_PANEL_LINES);
  else
    for (PetscInt i = 0; i < rows; i++)
      for (PetscInt l = 0; l < FB_PANEL_LINES; l++)
        panel[i][l] = l < lines.count ? array[i * lines.row_stride + l * lines.line_stride] : 0;
}

/* array = panel, plus r if there is one. */
FB_INLINE void Store(PetscInt rows, FbLines lines, FbPanelRow *restrict panel, const PetscReal *restrict r,
                     PetscReal *restrict array)
{
  if (lines.count == FB_PANEL_LINES && lines.line_stride == 1)
    for (PetscInt i = 0, at = 0; i < rows; i++, at += lines.row_stride)
      for (int l = 0; l < FB_PANEL_LINES; l += FB_LANES) {
        if (r) FB_STORE(array + at + l) = FB_LOAD(r + at + l) + FB_LOAD(panel[i] + l);
        else FB_STORE(array + at + l) = FB_LOAD(panel[i] + l);
      }
  else if (lines.count == FB_PANEL_LINES && rows == CHUNK)
    for (PetscInt l = 0, at = 0; l < FB_PANEL_LINES; l += FB_LANES, at += FB_LANES * lines.line_stride)
      for (int i = 0; i < CHUNK; i += FB_LANES)
        FbTranspose(panel[i] + l, FB_PANEL_LINES, r ? r + at + i : NULL, array + at + i, lines.line_stride);
  else
    for (PetscInt i = 0; i < rows; i++)
      for (PetscInt l = 0, at = i * lines.row_stride; l < lines.count; l++, at += lines.line_stride)
        array[at] = (r ? r[at] : 0) + panel[i][l];
}

/* result = scale (start - Σ entries[k] row[k]) for k from `far` to `near`, whose row was written last. */
FB_INLINE void Eliminate(PetscInt far, PetscInt near, PetscInt step, const PetscReal entries[], FbPanelRow *row,
                         const PetscReal *start, PetscReal scale, PetscReal result[])
{
  FbLanes sum[VECTORS];

  for (int v = 0; v < VECTORS; v++) sum[v] = start ? FB_LOAD(start + v * FB_LANES) : (FbLanes){0};
  for (PetscInt k = far; k != near + step; k += step) {
    const PetscReal entry = entries[k];

    for (int v = 0; v < VECTORS; v++) sum[v] -= entry * FB_LOAD(row[k] + v * FB_LANES);
  }
  for (int v = 0; v < VECTORS; v++) FB_STORE(result + v * FB_LANES) = scale * sum[v];
}

FB_KERNEL static void Forward(FbBand factors, FbLines lines, const PetscReal z[], FbPanelRow panel[])
{
  for (PetscInt first = 0; first < factors.rows; first += CHUNK) {
    const PetscInt end = PetscMin(first + CHUNK, factors.rows);

    if (first + AHEAD < factors.rows) Prefetch(lines, z + (first + AHEAD) * lines.row_stride);
    Load(end - first, lines, z + first * lines.row_stride, panel + first);
    for (PetscInt i = first; i < end; i++)
      Eliminate(-factors.half_width, -1, 1, FbBandRow(&factors, i), panel + i, panel[i], 1, panel[i]);
  }
}

/* A row of the product needs the solution up to half_width rows before it. */
FB_KERNEL static void Backward(FbBand factors, FbBand N, FbLines lines, const PetscReal r[], PetscReal z[],
                               FbPanelRow panel[])
{
  const PetscInt          w = factors.half_width;
  _Alignas(64) FbPanelRow product[CHUNK];

  for (PetscInt first = (factors.rows - 1) / CHUNK * CHUNK, i = factors.rows - 1; first >= 0; first -= CHUNK) {
    const PetscInt rows = PetscMin(CHUNK, factors.rows - first), at = first * lines.row_stride;

    if (first >= AHEAD && r) Prefetch(lines, r + at - AHEAD * lines.row_stride);
    for (; i >= PetscMax(first - w, 0); i--)
      Eliminate(w, 1, -1, FbBandRow(&factors, i), panel + i, panel[i], FbBandRow(&factors, i)[0], panel[i]);
    if (first >= AHEAD) Prefetch(lines, z + at - AHEAD * lines.row_stride);
    for (PetscInt k = 0; k < rows && N.entries; k++)
      Eliminate(-w, w, 1, FbBandRow(&N, first + k), panel + first + k, NULL, 1, product[k]);
    if (!N.entries) Store(rows, lines, panel + first, NULL, z + at);
    else if (r) Store(rows, lines, product, r + at, z + at);
    else Store(rows, lines, product, NULL, z + at);
  }
}

void FbPanelSweep(const FbBand *factors, const FbBand *N, FbLines lines, const PetscReal r[], PetscReal z[],
                  FbPanelRow panel[])
{
  Forward(*factors, lines, z, panel);
  Backward(*factors, *N, lines, r, z, panel);
}
