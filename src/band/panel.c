/* A sweep works on a few rows at a time, so that each step finds the result of the one before in the first-level
   cache, and the memory can fetch the next rows meanwhile. */
#include "band/panel.h"

#include "base/lanes.h"

enum { CHUNK = 8 /* rows: a cache line of each line */, AHEAD = 2 * CHUNK };

static const FbPanelRow zeros = {0};

/* Such lines need no copy into the panel. */
FB_INLINE PetscBool LieInVectors(FbLines lines)
{
  return (PetscBool)(lines.line_stride == 1 && lines.count % FB_LANES == 0);
}

FB_INLINE void Prefetch(FbLines lines, const PetscReal *chunk)
{
  if (lines.line_stride > 1)
    for (ptrdiff_t l = 0; l < lines.count; l++) FB_PREFETCH(chunk + l * lines.line_stride);
  else
    for (ptrdiff_t i = 0; i < CHUNK; i++)
      for (int l = 0; l <= FB_PANEL_LINES; l += CHUNK) FB_PREFETCH(chunk + i * lines.row_stride + l);
}

/* How many of the lines are copied in vectors, in row i of a chunk. The others go entry by entry. */
FB_INLINE PetscInt WholeLines(PetscInt rows, FbLines lines, PetscInt i)
{
  return lines.line_stride == 1 || i < rows - rows % FB_LANES ? lines.count - lines.count % FB_LANES : 0;
}

FB_INLINE void Load(PetscInt rows, FbLines lines, const PetscReal *restrict array, FbPanelRow *restrict panel)
{
  const ptrdiff_t whole = WholeLines(rows, lines, 0);

  for (ptrdiff_t l = 0; l < whole; l += FB_LANES)
    if (lines.line_stride == 1)
      for (ptrdiff_t i = 0; i < rows; i++) FB_STORE(panel[i] + l) = FB_LOAD(array + i * lines.row_stride + l);
    else
      for (ptrdiff_t i = 0; i + FB_LANES <= rows; i += FB_LANES)
        FbTranspose(array + l * lines.line_stride + i, lines.line_stride, NULL, panel[i] + l, FB_PANEL_LINES);
  for (PetscInt i = 0; i < rows && WholeLines(rows, lines, rows - 1) < lines.count; i++) {
    if (lines.count % FB_LANES) FB_STORE(panel[i] + lines.count - lines.count % FB_LANES) = (FbLanes){0};
    for (PetscInt l = WholeLines(rows, lines, i); l < lines.count; l++)
      panel[i][l] = array[i * lines.row_stride + l * lines.line_stride];
  }
}

/* array = panel, plus r if there is one. */
FB_INLINE void Store(PetscInt rows, FbLines lines, FbPanelRow *restrict panel, const PetscReal *restrict r,
                     PetscReal *restrict array)
{
  const ptrdiff_t whole = WholeLines(rows, lines, 0);

  for (ptrdiff_t l = 0; l < whole; l += FB_LANES)
    if (lines.line_stride == 1)
      for (ptrdiff_t i = 0, at = l; i < rows; i++, at += lines.row_stride) {
        if (r) FB_STORE(array + at) = FB_LOAD(r + at) + FB_LOAD(panel[i] + l);
        else FB_STORE(array + at) = FB_LOAD(panel[i] + l);
      }
    else
      for (ptrdiff_t i = 0, at = l * lines.line_stride; i + FB_LANES <= rows; i += FB_LANES)
        FbTranspose(panel[i] + l, FB_PANEL_LINES, r ? r + at + i : NULL, array + at + i, lines.line_stride);
  for (PetscInt i = 0; i < rows && WholeLines(rows, lines, rows - 1) < lines.count; i++)
    for (PetscInt l = WholeLines(rows, lines, i); l < lines.count; l++) {
      const PetscInt at = i * lines.row_stride + l * lines.line_stride;

      array[at] = (r ? r[at] : 0) + panel[i][l];
    }
}

/* result = scale (start - Σ entries[k] row[k]) for `count` values of k from `far` on; the last one's row was written
   last. */
FB_INLINE void Eliminate(PetscInt count, PetscInt far, PetscInt step, const PetscReal entries[], PetscInt lines,
                         FbPanelRow *row, const PetscReal *start, PetscReal scale, PetscReal result[])
{
  PetscReal own[2 * FB_MAX_HALF_WIDTH + 1]; /* which no store can touch, so that they stay in registers */

  for (PetscInt k = 0; k < count; k++) own[k] = entries[far + k * step];
#pragma GCC unroll 8
  for (ptrdiff_t l = 0; l < FB_PANEL_LINES; l += FB_LANES) {
    if (l >= lines) break;
    FbLanes sum = FB_LOAD(start + l);

    for (PetscInt k = 0; k < count; k++) sum -= own[k] * FB_LOAD(row[far + k * step] + l);
    FB_STORE(result + l) = scale * sum;
  }
}

FB_INLINE void Forward(PetscInt w, FbBand factors, FbLines lines, const PetscReal z[], FbPanelRow panel[])
{
  const PetscBool direct = LieInVectors(lines);

  for (PetscInt first = 0; first < factors.rows; first += CHUNK) {
    const PetscInt end = PetscMin(first + CHUNK, factors.rows);

    if (first + AHEAD < factors.rows) Prefetch(lines, z + (first + AHEAD) * lines.row_stride);
    if (!direct) Load(end - first, lines, z + first * lines.row_stride, panel + first);
    for (PetscInt i = first; i < end; i++)
      Eliminate(w, -w, 1, FbBandRow(&factors, i), lines.count, panel + i, direct ? z + i * lines.row_stride : panel[i],
                1, panel[i]);
  }
}

/* A row of the product needs the solution up to w rows before it. */
FB_INLINE void Backward(PetscInt w, FbBand factors, FbBand N, FbLines lines, const PetscReal r[], PetscReal z[],
                        FbPanelRow panel[])
{
  const PetscBool         direct = (PetscBool)(LieInVectors(lines) && !r);
  _Alignas(64) FbPanelRow product[CHUNK];

  for (PetscInt first = (factors.rows - 1) / CHUNK * CHUNK, i = factors.rows - 1; first >= 0; first -= CHUNK) {
    const PetscInt rows = PetscMin(CHUNK, factors.rows - first), at = first * lines.row_stride;

    if (first >= AHEAD && r) Prefetch(lines, r + at - AHEAD * lines.row_stride);
    for (; i >= PetscMax(first - w, 0); i--)
      Eliminate(w, w, -1, FbBandRow(&factors, i), lines.count, panel + i, panel[i], FbBandRow(&factors, i)[0],
                panel[i]);
    if (first >= AHEAD) Prefetch(lines, z + at - AHEAD * lines.row_stride);
    for (PetscInt k = 0; k < rows && N.entries; k++)
      Eliminate(2 * w + 1, -w, 1, FbBandRow(&N, first + k), lines.count, panel + first + k, zeros, 1,
                direct ? z + at + k * lines.row_stride : product[k]);
    if (N.entries && direct) continue;
    if (r && N.entries) Store(rows, lines, product, r + at, z + at);
    else Store(rows, lines, N.entries ? product : panel + first, NULL, z + at);
  }
}

FB_KERNEL static void Sweep(FbBand factors, FbBand N, FbLines lines, const PetscReal r[], PetscReal z[],
                            FbPanelRow panel[])
{
  FB_UNROLLED(Forward, factors.half_width, factors, lines, z, panel);
  FB_UNROLLED(Backward, factors.half_width, factors, N, lines, r, z, panel);
}

void FbPanelSweep(const FbBand *factors, const FbBand *N, FbLines lines, const PetscReal r[], PetscReal z[],
                  FbPanelRow panel[])
{
  Sweep(*factors, *N, lines, r, z, panel);
}
