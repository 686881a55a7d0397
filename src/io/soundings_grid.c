#include "io/soundings_grid.h"

#include "io/graph_rows.h"
#include "io/reading.h"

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
  Node                 *nodes;
  FbRows                lines[2];
} Grid;

PetscErrorCode FbRefuseNoData(FbFile file, int line, FbVec2 where, PetscReal height)
{
  return FbRefuseLine(
      file, line,
      "the height %.10g at (x, y) = (%.10g, %.10g) stands for no data; fill it in from its neighbours, or cut the grid",
      height, where.x, where.y);
}

static int Compare(const void *one, const void *other)
{
  const Node *a = one, *b = other;

  return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->row > b->row) - (a->row < b->row);
}

static PetscErrorCode FindLines(Grid *grid, int d, PetscReal span)
{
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

/* A mistyped coordinate makes a line of its own, whose holes would be the wrong thing to name. */
static PetscErrorCode RefuseStrays(const Grid *grid, int d)
{
  const FbRows *lines = &grid->lines[d];

  PetscFunctionBeginUser;
  for (const FbRow *line = lines->rows; line < lines->rows + lines->count && grid->lines[1 - d].count > 2; line++)
    if (line->value == 1)
      PetscCall(FbRefuseLine(
          grid->file, line->line,
          "no other point has %s = %.10g; soundings lie on a grid, so correct this one, or resample scattered ones",
          letters[d], line->abscissa));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the nodes in the order of the heights. */
static PetscErrorCode RequireEachOnce(const Grid *grid)
{
  const PetscInt count = grid->points->rows, row = grid->lines[1].count;
  const int     *lines = grid->points->lines;
  Node          *nodes = grid->nodes;
  PetscInt       k     = 0;

  PetscFunctionBeginUser;
  for (Node *node = nodes; node < nodes + count; node++)
    node->key = (PetscReal)node->index[0] * (PetscReal)row + (PetscReal)node->index[1];
  qsort(nodes, (size_t)count, sizeof *nodes, Compare);
  while (k < count && nodes[k].key == (PetscReal)k) k++;
  if (k < count && nodes[k].key < (PetscReal)k)
    PetscCall(FbRefuseLine(
        grid->file, lines[nodes[k].row], "the point (x, y) = (%.10g, %.10g) is on line %d already; keep one of them",
        grid->points->values[0][nodes[k].row], grid->points->values[1][nodes[k].row], lines[nodes[k - 1].row]));
  if (k < (int64_t)grid->lines[0].count * row)
    PetscCall(FbRefuseLine(grid->file, lines[nodes[PetscMin(k, count - 1)].row],
                           "the grid has a hole at (x, y) = (%.10g, %.10g); add a row for that point",
                           grid->lines[0].rows[k / row].abscissa, grid->lines[1].rows[k % row].abscissa));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the first index on axis d. */
static PetscInt RowAt(const Grid *grid, int d, PetscInt index, PetscInt other)
{
  return grid->nodes[(d ? other : index) * grid->lines[1].count + (d ? index : other)].row;
}

static PetscErrorCode CheckClosingLine(const Grid *grid, int d)
{
  const FbNamedColumns *points = grid->points;
  const PetscReal      *z      = points->values[2];
  PetscReal             low = z[0], high = z[0];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < points->rows; k++) low = PetscMin(low, z[k]), high = PetscMax(high, z[k]);
  for (PetscInt k = 0; k < grid->lines[1 - d].count; k++) {
    const PetscInt first = RowAt(grid, d, 0, k), last = RowAt(grid, d, grid->lines[d].count - 1, k);

    if (!FbValuesClose(z[first], z[last], high - low))
      PetscCall(FbRefuseLine(grid->file, points->lines[last],
                             "the bed is periodic in %s, but the height %.10g at (x, y) = (%.10g, %.10g) differs from "
                             "%.10g on line %d; make them equal, or check -fb_sides",
                             letters[d], z[last], points->values[0][last], points->values[1][last], z[first],
                             points->lines[first]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `count` leaves out a closing line. */
static PetscErrorCode CheckAxis(const Grid *grid, int d, FbRectangle base, PetscReal margin, PetscInt *count)
{
  const FbRows   *lines = &grid->lines[d];
  const FbRow     first = lines->rows[0], last = lines->rows[lines->count - 1];
  const PetscReal span   = base.spans[d];
  const int       least  = base.periodic[d] ? 3 : 2;
  const PetscBool closes = (PetscBool)(base.periodic[d] && lines->count > 1 && FbRowsOpening(lines, span) == 0);

  PetscFunctionBeginUser;
  *count = lines->count - (closes ? 1 : 0);
  if (*count < least)
    PetscCall(FbRefuseLine(grid->file, last.line,
                           "the grid needs at least %d distinct values of %s, and has %d; add some", least, letters[d],
                           (int)*count));
  if (base.periodic[d] && !FbRowsSpanPeriod(lines, span))
    PetscCall(FbRefuseLine(grid->file, last.line,
                           "the grid runs from %s = %.10g to %.10g and %s one period, %.10g; check %s", letters[d],
                           first.abscissa, last.abscissa, FbRowsOpening(lines, span) < 0 ? "exceeds" : "does not cover",
                           span, options[d]));
  if (closes) PetscCall(CheckClosingLine(grid, d));
  const FbRow *end = base.periodic[d] ? NULL : FbRowsShortEnd(lines, span, margin);

  if (end)
    PetscCall(FbRefuseLine(grid->file, end->line,
                           "the grid runs from %s = %.10g to %.10g and does not cover the domain, 0 to %.10g; shift or "
                           "extend it, or check %s",
                           letters[d], first.abscissa - margin, last.abscissa + margin, span, options[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Arrange(Grid *grid, FbRectangle base, const PetscReal margins[2], FbSoundings *soundings)
{
  PetscInt *count = soundings->count;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(grid->points->rows, &grid->nodes));
  for (PetscInt k = 0; k < grid->points->rows; k++) grid->nodes[k].row = k;
  for (int d = 0; d < 2; d++) PetscCall(FindLines(grid, d, base.spans[d]));
  for (int d = 0; d < 2; d++) PetscCall(RefuseStrays(grid, d));
  PetscCall(RequireEachOnce(grid));
  for (int d = 0; d < 2; d++) {
    PetscCall(CheckAxis(grid, d, base, margins[d], &count[d]));
    PetscCall(PetscMalloc1(count[d], &soundings->coordinates[d]));
    for (PetscInt k = 0; k < count[d]; k++) soundings->coordinates[d][k] = grid->lines[d].rows[k].abscissa;
  }
  PetscCall(PetscMalloc1(count[0] * count[1], &soundings->heights));
  for (PetscInt k = 0; k < count[0] * count[1]; k++)
    soundings->heights[k] = grid->points->values[2][RowAt(grid, 0, k / count[1], k % count[1])];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSoundingsArrange(FbFile file, const FbNamedColumns *points, FbRectangle base,
                                  const PetscReal margins[2], FbSoundings *soundings)
{
  Grid grid = {.file = file, .points = points};

  PetscFunctionBeginUser;
  const PetscErrorCode error = Arrange(&grid, base, margins, soundings);

  PetscCall(PetscFree(grid.nodes));
  for (int d = 0; d < 2; d++) PetscCall(PetscFree(grid.lines[d].rows));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
