#include "io/survey/soundings_grid.h"

#include "io/curve/graph_rows.h"
#include "io/curve/origin.h"
#include "io/survey/no_data.h"

/* Coordinates within this share of the span are on one line, as after a trip through single precision. */
static const PetscReal same_line = 1e-6;

static const char *const letters[2] = {"x", "y"}, *const options[2] = {"-fb_length", "-fb_width"};

typedef struct {
  PetscReal key; /* to sort by */
  PetscInt  index[2], row;
} Node;

/* The lines of an axis are the rows of a table, whose values count their points. */
typedef struct {
  FbFile                file;
  const FbNamedColumns *points;
  FbRectangle           base;
  const PetscReal      *margins;
  FbRelief              relief;
  Node                 *nodes;
  FbRows                lines[2];
  PetscInt              first[2], last[2]; /* of the lines that are kept */
} Grid;

/* Messages have the file's coordinates. */
static PetscReal InFile(const Grid *grid, int d, PetscInt line)
{
  return grid->base.origin[d] + grid->lines[d].rows[line].abscissa;
}

static int Compare(const void *one, const void *other)
{
  const Node *a = one, *b = other;

  return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->row > b->row) - (a->row < b->row);
}

static PetscErrorCode FindLines(Grid *grid, int d)
{
  const PetscReal       span   = grid->base.spans[d];
  const FbNamedColumns *points = grid->points;
  FbRows               *lines  = &grid->lines[d];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < points->rows; k++) grid->nodes[k].key = points->values[d][grid->nodes[k].row];
  qsort(grid->nodes, (size_t)points->rows, sizeof *grid->nodes, Compare);
  PetscCall(PetscMalloc1(points->rows, &lines->rows));
  for (Node *node = grid->nodes; node < grid->nodes + points->rows; node++) {
    if (!lines->count || node->key > lines->rows[lines->count - 1].abscissa + same_line * span)
      lines->rows[lines->count++] =
          (FbRow){.abscissa = node->key, .resolution = span, .line = points->lines[node->row]};
    lines->rows[lines->count - 1].value++;
    node->index[d] = lines->count - 1;
  }
  PetscCall(PetscRealloc((size_t)lines->count * sizeof *lines->rows, &lines->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the nodes in the order of the heights. */
static PetscErrorCode RefuseRepeats(const Grid *grid)
{
  const PetscInt count = grid->points->rows;
  const int     *lines = grid->points->lines;
  Node          *nodes = grid->nodes;

  PetscFunctionBeginUser;
  for (Node *node = nodes; node < nodes + count; node++)
    node->key = (PetscReal)node->index[0] * (PetscReal)grid->lines[1].count + (PetscReal)node->index[1];
  qsort(nodes, (size_t)count, sizeof *nodes, Compare);
  for (const Node *node = nodes + 1; node < nodes + count; node++)
    if (node->key == node[-1].key)
      PetscCall(FbRefuseLine(grid->file, lines[node->row],
                             "the point (x, y) = (%.12g, %.12g) is on line %d already; keep one of them",
                             InFile(grid, 0, node->index[0]), InFile(grid, 1, node->index[1]), lines[node[-1].row]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The node at a place of the grid, or else the next, or the last. Without holes, a node's key is its number. */
static const Node *NodeNear(const Grid *grid, PetscInt i, PetscInt j)
{
  const PetscReal key = (PetscReal)i * (PetscReal)grid->lines[1].count + (PetscReal)j;
  PetscInt        low = -1, high = (PetscInt)PetscMin(key, (PetscReal)(grid->points->rows - 1));

  while (high - low > 1 && grid->nodes[high].key > key) {
    const PetscInt middle = low + (high - low) / 2;

    if (grid->nodes[middle].key < key) low = middle;
    else high = middle;
  }
  return &grid->nodes[high];
}

/* The table's row at `index` on axis d and `other` on the other axis; -1 at a hole. */
static PetscInt RowAt(const Grid *grid, int d, PetscInt index, PetscInt other)
{
  const Node *node = NodeNear(grid, d ? other : index, d ? index : other);

  return node->index[d] == index && node->index[1 - d] == other ? node->row : -1;
}

/* The first place without a height on the kept part of a line, or -1. */
static PetscInt FindGap(const Grid *grid, int d, PetscInt line)
{
  for (PetscInt k = grid->first[1 - d]; k <= grid->last[1 - d]; k++) {
    const PetscInt row = RowAt(grid, d, line, k);

    if (row < 0 || !FbIsHeight(grid->relief, grid->points->values[2][row])) return k;
  }
  return -1;
}

/* The grid's corner on each axis on which it misses the base. */
static FbAdvice AdviseOrigin(const Grid *grid)
{
  PetscReal corner[2];

  for (int d = 0; d < 2; d++) {
    const FbRows   *lines = &grid->lines[d];
    const PetscReal low   = lines->rows[0].abscissa - grid->margins[d],
                    high  = lines->rows[lines->count - 1].abscissa + grid->margins[d];

    corner[d] =
        FbRowsShortEnd(lines, grid->base.spans[d], grid->margins[d]) && FbIsMisplaced(low, high, grid->base.spans[d])
            ? low
            : 0;
  }
  if (corner[0] == 0 && corner[1] == 0) return (FbAdvice){""};
  return FbAdviseOrigin(grid->file, (FbVec2){grid->base.origin[0], grid->base.origin[1]},
                        (FbVec2){corner[0], corner[1]});
}

static PetscBool Closes(const Grid *grid, int d)
{
  const FbRows *lines = &grid->lines[d];

  return (PetscBool)(grid->base.periodic[d] && lines->count > 1 && FbRowsOpening(lines, grid->base.spans[d]) == 0);
}

static PetscErrorCode CheckCount(const Grid *grid, int d)
{
  const FbRows *lines = &grid->lines[d];
  const int     least = grid->base.periodic[d] ? 3 : 2, count = lines->count - (Closes(grid, d) ? 1 : 0);

  PetscFunctionBeginUser;
  if (count < least)
    PetscCall(FbRefuseLine(grid->file, lines->rows[lines->count - 1].line,
                           "the grid needs at least %d distinct values of %s, and has %d; add some", least, letters[d],
                           count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCover(const Grid *grid, int d)
{
  const FbRows   *lines = &grid->lines[d];
  const PetscReal span = grid->base.spans[d], margin = grid->margins[d];
  const PetscReal low = InFile(grid, d, 0), high = InFile(grid, d, lines->count - 1);
  const FbRow    *end = grid->base.periodic[d] ? NULL : FbRowsShortEnd(lines, span, margin);

  PetscFunctionBeginUser;
  if (grid->base.periodic[d] && !FbRowsSpanPeriod(lines, span))
    PetscCall(FbRefuseLine(grid->file, lines->rows[lines->count - 1].line,
                           "the grid runs from %s = %.12g to %.12g and %s one period, %.10g; check %s", letters[d], low,
                           high, FbRowsOpening(lines, span) < 0 ? "exceeds" : "does not cover", span, options[d]));
  if (end)
    PetscCall(FbRefuseLine(grid->file, end->line,
                           "the grid runs from %s = %.12g to %.12g and does not cover the domain, %.12g to %.12g; "
                           "%sextend it, or check %s",
                           letters[d], low - margin, high + margin, grid->base.origin[d], grid->base.origin[d] + span,
                           AdviseOrigin(grid).text, options[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the fewest lines, at least two, that cover the base with their margins. */
static void KeepNeeded(Grid *grid, int d)
{
  const FbRow    *lines = grid->lines[d].rows;
  const PetscReal span = grid->base.spans[d], reach = grid->margins[d] + same_line * span;
  PetscInt        first = 0, last = grid->lines[d].count - 1;

  while (!grid->base.periodic[d] && first + 1 < last && lines[first + 1].abscissa <= reach) first++;
  while (!grid->base.periodic[d] && first + 1 < last && lines[last - 1].abscissa >= span - reach) last--;
  grid->first[d] = first;
  grid->last[d]  = last;
}

/* Refuses a grid line with a single point: a mistyped coordinate, which would otherwise be reported as holes. */
static PetscErrorCode RefuseStrays(const Grid *grid, int d)
{
  PetscFunctionBeginUser;
  for (PetscInt k = grid->first[d]; k <= grid->last[d] && grid->lines[1 - d].count > 2; k++)
    if (grid->lines[d].rows[k].value == 1)
      PetscCall(FbRefuseLine(
          grid->file, grid->lines[d].rows[k].line,
          "no other point has %s = %.12g; soundings lie on a grid, so correct this one, or resample scattered ones",
          letters[d], InFile(grid, d, k)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseGap(const Grid *grid, PetscInt i, PetscInt j)
{
  const PetscInt  row  = RowAt(grid, 0, i, j);
  const int       line = grid->points->lines[NodeNear(grid, i, j)->row];
  const PetscReal x = InFile(grid, 0, i), y = InFile(grid, 1, j);

  PetscFunctionBeginUser;
  if (row < 0)
    PetscCall(FbRefuseLine(grid->file, line, "the grid has a hole at (x, y) = (%.12g, %.12g); add a row for that point",
                           x, y));
  if (isnan(grid->points->values[2][row]))
    PetscCall(FbRefuseLine(
        grid->file, line,
        "there is no height at (x, y) = (%.12g, %.12g), where the domain needs one; fill it in from its neighbours", x,
        y));
  PetscCall(FbRefuseLine(grid->file, line,
                         "the height %.10g at (x, y) = (%.12g, %.12g) stands for no data, and the domain needs one "
                         "there; fill it in from its neighbours",
                         grid->points->values[2][row], x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds lines beyond the base, on each side in turn until a gap, since they make the spline more accurate at the
   sides. */
static void KeepMore(Grid *grid)
{
  PetscBool stopped[4] = {PETSC_FALSE};

  while (!(stopped[0] && stopped[1] && stopped[2] && stopped[3]))
    for (int side = 0; side < 4; side++) {
      const int      d    = side / 2;
      PetscInt      *end  = side % 2 ? &grid->last[d] : &grid->first[d];
      const PetscInt next = *end + (side % 2 ? 1 : -1);

      stopped[side] =
          (PetscBool)(stopped[side] || next < 0 || next == grid->lines[d].count || FindGap(grid, d, next) >= 0);
      if (!stopped[side]) *end = next;
    }
}

static PetscErrorCode CheckClosingLine(const Grid *grid, int d)
{
  const FbNamedColumns *points = grid->points;
  const PetscReal      *z      = points->values[2];

  PetscFunctionBeginUser;
  for (PetscInt k = grid->first[1 - d]; k <= grid->last[1 - d]; k++) {
    const PetscInt first = RowAt(grid, d, 0, k), last = RowAt(grid, d, grid->last[d], k);

    if (!FbValuesClose(z[first], z[last], PetscMax(grid->relief.high - grid->relief.low, 0)))
      PetscCall(FbRefuseLine(grid->file, points->lines[last],
                             "the bed is periodic in %s, but the height %.10g at (x, y) = (%.12g, %.12g) differs from "
                             "%.10g on line %d; make them equal, or check -fb_sides",
                             letters[d], z[last], grid->base.origin[0] + points->values[0][last],
                             grid->base.origin[1] + points->values[1][last], z[first], points->lines[first]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves out a closing line. */
static PetscErrorCode CopyKept(const Grid *grid, FbSoundings *soundings)
{
  PetscInt *count = soundings->count;

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) {
    count[d] = grid->last[d] - grid->first[d] + (Closes(grid, d) ? 0 : 1);
    PetscCall(PetscMalloc1(count[d], &soundings->coordinates[d]));
    for (PetscInt k = 0; k < count[d]; k++)
      soundings->coordinates[d][k] = grid->lines[d].rows[grid->first[d] + k].abscissa;
  }
  PetscCall(PetscMalloc1(count[0] * count[1], &soundings->heights));
  for (PetscInt k = 0; k < count[0] * count[1]; k++)
    soundings->heights[k] =
        grid->points->values[2][RowAt(grid, 0, grid->first[0] + k / count[1], grid->first[1] + k % count[1])];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Arrange(Grid *grid, FbSoundings *soundings)
{
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(grid->points->rows, &grid->nodes));
  for (PetscInt k = 0; k < grid->points->rows; k++) grid->nodes[k].row = k;
  for (int d = 0; d < 2; d++) PetscCall(FindLines(grid, d));
  for (int d = 0; d < 2; d++) KeepNeeded(grid, d);
  for (int d = 0; d < 2; d++) PetscCall(RefuseStrays(grid, d));
  PetscCall(RefuseRepeats(grid));
  for (int d = 0; d < 2; d++) PetscCall(CheckCount(grid, d));
  for (int d = 0; d < 2; d++) PetscCall(CheckCover(grid, d));
  for (PetscInt i = grid->first[0]; i <= grid->last[0]; i++)
    if (FindGap(grid, 0, i) >= 0) PetscCall(RefuseGap(grid, i, FindGap(grid, 0, i)));
  KeepMore(grid);
  for (int d = 0; d < 2; d++)
    if (Closes(grid, d)) PetscCall(CheckClosingLine(grid, d));
  PetscCall(CopyKept(grid, soundings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSoundingsArrange(FbFile file, const FbGridPoints *points, FbRectangle base, FbSoundings *soundings)
{
  Grid grid = {.file    = file,
               .points  = &points->table,
               .base    = base,
               .margins = points->margins,
               .relief  = FbReliefMeasure(points->table.rows, points->table.values[2], points->no_data)};

  PetscFunctionBeginUser;
  const PetscErrorCode error = Arrange(&grid, soundings);

  PetscCall(PetscFree(grid.nodes));
  for (int d = 0; d < 2; d++) PetscCall(PetscFree(grid.lines[d].rows));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
