#include "outline/chart.h"

#include "base/index.h"
#include "outline/triangles.h"

#include <petscksp.h>

enum { FIXED = 1, FREE = 2, LEFT = 4, RIGHT = 8 };

/* The polygons stay within this angle of their curves, and within this share of the depth. */
static const PetscReal most_angle = 0.07, most_offset = 0.01;

static const PetscReal reach        = 4e-3; /* of the conformal distance, down to which a sharp corner is resolved */
static const PetscReal fineness     = 2.2;  /* refining a quality mesh by this factor gives errors of a few per cent */
static const PetscReal least_weight = 1e-6; /* of an edge; Delaunay's property keeps only inner ones positive */

/* The mesh size at a vertex. Near a corner of interior angle α, |z| ~ |w|^(α/π) for the conformal coordinate w. */
static PetscReal SizeAt(const FbPolygon *thin, PetscInt k, FbChartKind kind, PetscReal domain_side, PetscReal depth)
{
  const PetscInt last = thin->count - 1;
  FbVec2         in   = FbPlus(thin->points[k ? k : last], -1, thin->points[k ? k - 1 : last - 1]);
  FbVec2         out  = FbPlus(thin->points[k < last ? k + 1 : 1], -1, thin->points[k < last ? k : 0]);

  const PetscReal upright = kind == FB_CHART_HALF_RING ? -1 : 1; /* a wall is a mirror */

  if (kind != FB_CHART_RING && k == 0) in = FbScaled(upright, (FbVec2){out.x, -out.y});
  if (kind != FB_CHART_RING && k == last) out = FbScaled(upright, (FbVec2){in.x, -in.y});
  const PetscReal turn = domain_side * FbAngle(in, out), scale = PetscMin(PetscMin(FbNorm(in), FbNorm(out)), depth);

  return PetscAbsReal(turn) > FB_SHARP_TURN ? scale * PetscPowReal(reach, 1 - turn / PETSC_PI) : PETSC_MAX_REAL;
}

/* Adds a curve forward if the domain is on its left, and else backward. */
static PetscErrorCode AddCurve(FbTriangles *mesh, const FbPolygon *dense, unsigned side, FbChartKind kind,
                               PetscBool forward, PetscReal depth)
{
  const PetscBool closed = (PetscBool)(kind == FB_CHART_RING);
  FbPolygon       thin;

  PetscFunctionBeginUser;
  PetscCall(FbPolygonThin(dense, most_angle, most_offset * depth, &thin));
  for (PetscInt n = 0; n < thin.count; n++) {
    const PetscInt k      = forward ? n : thin.count - 1 - n;
    FbVertex       vertex = {thin.points[k], thin.t[k], PETSC_MAX_REAL, side};

    if (closed && k == thin.count - 1) continue;
    if (side == FIXED) vertex.size = SizeAt(&thin, k, kind, forward ? 1 : -1, depth);
    if (!closed) vertex.sides |= k == 0 ? LEFT : k == thin.count - 1 ? RIGHT : 0;
    PetscCall(FbTrianglesAddVertex(mesh, vertex));
  }
  PetscCall(FbPolygonDestroy(&thin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A harmonic function with Dirichlet values at some vertices, and a jump of 1 over the ray to the right of `cut`. */
typedef struct {
  const FbTriangles *mesh;
  PetscReal         *values; /* NaN at the unknowns */
  const FbVec2      *cut;    /* may be NULL */
} Potential;

static PetscReal Weight(const FbTriangles *mesh, PetscInt t, int k)
{
  const PetscInt other = mesh->triangles[t].neighbour[k];
  PetscReal      sum   = FbTriangleCotangent(mesh, t, k);

  for (int l = 0; l < 3 && other >= 0; l++)
    if (mesh->triangles[other].neighbour[l] == t) sum += FbTriangleCotangent(mesh, other, l);
  return PetscMax(sum / 2, least_weight);
}

static PetscReal Jump(const FbVec2 *cut, FbVec2 a, FbVec2 b)
{
  if (!cut || (a.y > cut->y) == (b.y > cut->y)) return 0;
  if (a.x + (cut->y - a.y) / (b.y - a.y) * (b.x - a.x) < cut->x) return 0;
  return b.y > a.y ? 1 : -1;
}

/* An edge belongs to the later of its two triangles, so that it counts once. */
static PetscBool Owns(const FbTriangles *mesh, PetscInt t, int k)
{
  return (PetscBool)(mesh->triangles[t].neighbour[k] < t);
}

static PetscErrorCode Assemble(Potential potential, Mat *matrix, PetscReal right[])
{
  const FbTriangles *mesh   = potential.mesh;
  const PetscReal   *values = potential.values;
  PetscInt          *entries;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(mesh->vertex_count, &entries));
  for (PetscInt v = 0; v < mesh->vertex_count; v++) entries[v] = 2;
  for (PetscInt k = 0; k < 3 * mesh->count; k++) entries[mesh->triangles[k / 3].vertex[k % 3]]++;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, mesh->vertex_count, mesh->vertex_count, 0, entries, matrix));
  PetscCall(MatSetOptionsPrefix(*matrix, "check_")); /* which no option has */
  PetscCall(PetscFree(entries));
  for (PetscInt v = 0; v < mesh->vertex_count; v++) {
    right[v] = PetscIsNanReal(values[v]) ? 0 : values[v];
    if (!PetscIsNanReal(values[v])) PetscCall(MatSetValue(*matrix, v, v, 1, ADD_VALUES));
  }
  for (PetscInt k = 0; k < 3 * mesh->count; k++) {
    const PetscInt *corners = mesh->triangles[k / 3].vertex, ends[2] = {corners[k % 3], corners[(k + 1) % 3]};

    if (!Owns(mesh, k / 3, (int)(k % 3))) continue;
    const PetscReal w = Weight(mesh, k / 3, (int)(k % 3));
    PetscInt        rows[2];

    for (int e = 0; e < 2; e++) {
      rows[e] = PetscIsNanReal(values[ends[e]]) ? ends[e] : -1;
      if (rows[e] < 0) continue;
      right[rows[e]] += w * Jump(potential.cut, mesh->vertices[ends[e]].point, mesh->vertices[ends[1 - e]].point);
      if (!PetscIsNanReal(values[ends[1 - e]])) right[rows[e]] += w * values[ends[1 - e]];
    }
    PetscCall(MatSetValues(*matrix, 2, rows, 2, rows, (PetscReal[]){w, -w, -w, w}, ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Minimize(Potential potential)
{
  PetscReal *right;
  Mat        matrix;
  Vec        b, x;
  PC         pc;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, potential.mesh->vertex_count, potential.values, &x));
  PetscCall(VecDuplicate(x, &b));
  PetscCall(VecGetArrayWrite(b, &right));
  PetscCall(Assemble(potential, &matrix, right));
  PetscCall(VecRestoreArrayWrite(b, &right));
  PetscCall(PCCreate(PETSC_COMM_SELF, &pc));
  PetscCall(PCSetOptionsPrefix(pc, "check_"));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERPETSC));
  /* Nested dissection by level sets finds long separators in a mesh that is graded toward many corners. */
  PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGQMD));
  PetscCall(PCSetOperators(pc, matrix, matrix));
  PetscCall(PCApply(pc, b, x));
  PetscCall(PCDestroy(&pc));
  PetscCall(MatDestroy(&matrix));
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves for η and ξ. On the sides of a periodic strip η must agree, so there it is prescribed as linear in y. */
static PetscErrorCode FindCoordinates(const FbTriangles *mesh, FbChartKind kind, const FbPolygon *curves[2],
                                      const FbPolygon *inner, PetscReal xi[], PetscReal eta[])
{
  const PetscReal bed = curves[0]->points[0].y, surface = curves[1]->points[0].y;
  const FbVec2    cut = inner ? FbPolygonInnerPoint(inner) : (FbVec2){0, 0};

  PetscFunctionBeginUser;
  for (PetscInt v = 0; v < mesh->vertex_count; v++) {
    const FbVertex *vertex = &mesh->vertices[v];

    xi[v]  = vertex->sides & LEFT || (vertex->sides & FIXED && vertex->t == 0) ? 0 : vertex->sides & RIGHT ? 1 : NAN;
    eta[v] = vertex->sides & FIXED ? 0 : vertex->sides & FREE ? 1 : NAN;
    if (kind == FB_CHART_PERIODIC && (vertex->sides == LEFT || vertex->sides == RIGHT))
      eta[v] = (vertex->point.y - bed) / (surface - bed);
  }
  PetscCall(Minimize((Potential){mesh, eta, NULL}));
  PetscCall(Minimize((Potential){mesh, xi, inner ? &cut : NULL}));
  for (PetscInt v = 0; v < mesh->vertex_count && inner; v++) xi[v] -= PetscFloorReal(xi[v]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* to - from, modulo 1 on a ring. */
static PetscReal XiDifference(FbChartKind kind, PetscReal from, PetscReal to)
{
  return kind == FB_CHART_RING ? remainder(to - from, 1) : to - from;
}

static PetscErrorCode ListEdges(const FbTriangles *mesh, const PetscReal xi[], const PetscReal eta[], FbChart *chart)
{
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(mesh->count + mesh->vertex_count, &chart->edges)); /* by Euler's formula */
  for (PetscInt k = 0; k < 3 * mesh->count; k++) {
    PetscInt a = mesh->triangles[k / 3].vertex[k % 3], b = mesh->triangles[k / 3].vertex[(k + 1) % 3];

    if (!Owns(mesh, k / 3, (int)(k % 3))) continue;
    chart->modulus += Weight(mesh, k / 3, (int)(k % 3)) * PetscSqr(eta[b] - eta[a]);
    if (XiDifference(chart->kind, xi[a], xi[b]) < 0) {
      const PetscInt first = b;

      b = a;
      a = first;
    }
    chart->edges[chart->edge_count++] = (FbChartEdge){
        {xi[a], xi[b] + (xi[b] < xi[a] ? 1 : 0)}, {eta[a], eta[b]}, {mesh->vertices[a].point, mesh->vertices[b].point}};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bins wrap round, as ξ does on a ring. */
static PetscInt BinOf(const FbChart *chart, PetscReal xi)
{
  return (PetscInt)PetscFloorReal(xi * (PetscReal)chart->bin_count);
}

/* Lists the edges by bins of ξ, each edge in all that it spans, so that a line need not try them all. */
static PetscErrorCode BinEdges(FbChart *chart)
{
  PetscFunctionBeginUser;
  chart->bin_count = (PetscInt)PetscSqrtReal((PetscReal)chart->edge_count) * 4 + 1;
  PetscCall(PetscCalloc1(chart->bin_count + 2, &chart->bin_starts));
  PetscInt *const ends = chart->bin_starts + 1; /* first the counts, one bin on; then each bin's end so far */

  for (int pass = 0; pass < 2; pass++) {
    for (PetscInt e = 0; e < chart->edge_count; e++) {
      const PetscInt first = BinOf(chart, chart->edges[e].xi[0]) - 1; /* for the rounding of ξ + 1 */
      const PetscInt last  = PetscMin(BinOf(chart, chart->edges[e].xi[1]) + 1, first + chart->bin_count - 1);

      for (PetscInt b = first; b <= last; b++)
        if (pass) chart->binned[ends[FbWrap(b, chart->bin_count)]++] = e;
        else ends[FbWrap(b, chart->bin_count) + 1]++;
    }
    if (pass) break;
    for (PetscInt b = 0; b < chart->bin_count; b++) ends[b + 1] += ends[b];
    PetscCall(PetscMalloc1(ends[chart->bin_count], &chart->binned));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists a curve's vertices in order, with ξ made monotone. On a ring they cover one turn from the first. */
static PetscErrorCode ListSide(const FbTriangles *mesh, unsigned bit, const PetscReal xi[], FbChartKind kind,
                               FbChartSide *side)
{
  PetscInt *order, count = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(mesh->vertex_count + 1, &order));
  PetscCall(PetscMalloc1(mesh->vertex_count + 1, &side->share));
  for (PetscInt v = 0; v < mesh->vertex_count; v++)
    if (mesh->vertices[v].sides & bit) {
      side->share[count] = mesh->vertices[v].t;
      order[count++]     = v;
    }
  PetscCall(PetscSortRealWithArrayInt(count, side->share, order));
  if (kind == FB_CHART_RING) {
    side->share[count] = 1;
    order[count++]     = order[0];
  }
  const PetscReal start   = xi[order[0]];
  PetscReal       true_xi = start, highest = start;

  for (PetscInt k = 0; k < count; k++) {
    if (k) true_xi += XiDifference(kind, xi[order[k - 1]], xi[order[k]]);
    highest = k == count - 1 ? start + 1 : PetscMin(PetscMax(highest, true_xi), start + 1);
    PetscCall(FbPolygonAdd(&side->polygon, highest, mesh->vertices[order[k]].point));
  }
  PetscCall(PetscFree(order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbChartCreate(FbChartKind kind, const FbPolygon *fixed, const FbPolygon *free, PetscReal depth,
                             FbChart *chart)
{
  const PetscBool  ring      = (PetscBool)(kind == FB_CHART_RING);
  const FbPolygon *curves[2] = {fixed, free};
  const int        first =
      kind >= FB_CHART_RING && FbPolygonArea(free) > FbPolygonArea(fixed); /* has the domain on its left */
  FbTriangles mesh = {0};
  PetscReal  *xi, *eta;
  PetscBool   filled;

  PetscFunctionBeginUser;
  *chart = (FbChart){.kind = kind};
  PetscCall(AddCurve(&mesh, curves[first], first ? FREE : FIXED, kind, PETSC_TRUE, depth));
  const PetscInt outer = mesh.vertex_count;

  PetscCall(AddCurve(&mesh, curves[1 - first], first ? FIXED : FREE, kind, PETSC_FALSE, depth));
  PetscCall(FbTrianglesFill(&mesh, ring ? outer : mesh.vertex_count, &filled));
  if (filled) {
    PetscCall(FbTrianglesRefine(&mesh, ring ? 0.5 : PETSC_MAX_REAL, fineness));
    PetscCall(PetscMalloc2(mesh.vertex_count, &xi, mesh.vertex_count, &eta));
    PetscCall(FindCoordinates(&mesh, kind, curves, ring ? curves[1 - first] : NULL, xi, eta));
    PetscCall(ListEdges(&mesh, xi, eta, chart));
    PetscCall(BinEdges(chart));
    for (int k = 0; k < 2; k++) PetscCall(ListSide(&mesh, k ? FREE : FIXED, xi, kind, &chart->side[k]));
    PetscCall(PetscFree2(xi, eta));
    PetscCall(
        FbInfo("A chart of %" PetscInt_FMT " triangles has the modulus %g\n", mesh.count, (double)chart->modulus));
  }
  PetscCall(FbTrianglesDestroy(&mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbChartDestroy(FbChart *chart)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(FbPolygonDestroy(&chart->side[k].polygon));
    PetscCall(PetscFree(chart->side[k].share));
  }
  PetscCall(PetscFree(chart->edges));
  PetscCall(PetscFree(chart->bin_starts));
  PetscCall(PetscFree(chart->binned));
  *chart = (FbChart){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sorted by insertion: a line crosses few edges. */
static PetscErrorCode Insert(FbPolygon *line, PetscReal eta, FbVec2 point)
{
  PetscInt k = line->count;

  PetscFunctionBeginUser;
  PetscCall(FbPolygonAdd(line, eta, point));
  for (; k > 0 && line->t[k - 1] > eta; k--) {
    line->t[k]      = line->t[k - 1];
    line->points[k] = line->points[k - 1];
  }
  line->t[k]      = eta;
  line->points[k] = point;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbChartTrace(const FbChart *chart, PetscReal xi, FbPolygon *line)
{
  const PetscInt bin = FbWrap(BinOf(chart, xi), chart->bin_count);

  PetscFunctionBeginUser;
  line->count = 0;
  for (PetscInt k = chart->bin_starts[bin]; k < chart->bin_starts[bin + 1]; k++) {
    const FbChartEdge *edge = &chart->edges[chart->binned[k]];
    const PetscReal    at   = chart->kind == FB_CHART_RING && xi < edge->xi[0] ? xi + 1 : xi;

    if (at < edge->xi[0] || at > edge->xi[1] || edge->xi[0] == edge->xi[1]) continue;
    const PetscReal share = (at - edge->xi[0]) / (edge->xi[1] - edge->xi[0]);

    PetscCall(Insert(line, edge->eta[0] + share * (edge->eta[1] - edge->eta[0]),
                     FbPlus(FbScaled(1 - share, edge->point[0]), share, edge->point[1])));
  }
  /* A corner of a strip may have no edge that leaves its wall. */
  for (int k = 0; k < 2 && chart->kind != FB_CHART_RING; k++)
    PetscCall(Insert(line, k, FbPolygonPoint(&chart->side[k].polygon, xi)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
