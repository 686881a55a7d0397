#include "io/cad/drawing.h"

#include <math.h>

/* As shares of the size: ends closer than `meeting` are joined, as a drawing saved with four decimals needs, and curves
   shorter than `stray` are dropped as stray clicks. */
static const PetscReal meeting = 1e-4, stray = 1e-9;

/* A direction along which no drawing is likely to line up its ends. */
static const FbVec2 oblique = {0.8253356149096783, 0.5646424733950354};

enum { NONE = -1 };

/* End 2k is the start of curve k, and end 2k + 1 is its finish. */
typedef struct {
  const FbDrawing *all;
  PetscReal        tolerance;
  PetscInt        *partner, *order;
  PetscReal       *keys;
  PetscBool       *used; /* by curve */
} Links;

FbLayerOption FbLayerOptionOf(FbFile file)
{
  const char   *suffix = strstr(file.option, "_file");
  FbLayerOption option;

  (void)snprintf(option.text, sizeof option.text, "%.*s_layer",
                 (int)(suffix ? (size_t)(suffix - file.option) : strlen(file.option)), file.option);
  return option;
}

PetscErrorCode FbDrawingDestroy(FbDrawing *drawing)
{
  PetscFunctionBeginUser;
  PetscCall(FbChainDestroy(&drawing->chain));
  PetscCall(PetscFree(drawing->curves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDrawingOpen(FbDrawing *drawing, int line, FbName layer)
{
  PetscFunctionBeginUser;
  if (drawing->count == FB_MAX_CURVES)
    PetscCall(FbRefuseLine(
        drawing->file, line,
        "there are more than %d separate curves; remove what is not the outline, or join them into a polyline",
        FB_MAX_CURVES));
  if (!drawing->curves) PetscCall(PetscMalloc1(FB_MAX_CURVES, &drawing->curves));
  drawing->curves[drawing->count++] = (FbDrawnCurve){drawing->chain.count, 0, line, layer, 0, INFINITY, -INFINITY};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbDrawingNoteHeight(FbDrawing *drawing, PetscReal z)
{
  FbDrawnCurve *curve = &drawing->curves[drawing->count - 1];

  curve->lowest  = PetscMin(curve->lowest, z);
  curve->highest = PetscMax(curve->highest, z);
}

/* An affine map of a rational arc is that of its control points, with the same weights. */
void FbDrawingMove(FbDrawing *drawing, PetscInt first, FbAffine map)
{
  for (PetscInt a = drawing->curves[first].first; a < drawing->chain.count; a++) {
    FbArc *arc = &drawing->chain.arcs[a];

    for (int k = 0; k <= arc->degree; k++) {
      const FbVec2 own = FbPlus(arc->points[k], -1, map.from);

      arc->points[k] = FbPlus(map.to, 1, FbPlus(FbScaled(own.x, map.axes[0]), own.y, map.axes[1]));
    }
  }
  for (FbDrawnCurve *curve = drawing->curves + first; curve < drawing->curves + drawing->count; curve++) {
    const PetscReal a = map.z_shift + map.z_scale * curve->lowest, b = map.z_shift + map.z_scale * curve->highest;

    if (curve->lowest > curve->highest) continue; /* it has no heights */
    curve->lowest  = PetscMin(a, b);
    curve->highest = PetscMax(a, b);
  }
}

/* Finds where each curve ends and how long it is, and drops those of no length. */
static void DropEmptyCurves(FbDrawing *all, PetscReal size)
{
  PetscInt kept = 0;

  for (PetscInt k = 0; k < all->count; k++) {
    FbDrawnCurve curve = all->curves[k];

    curve.end = k + 1 < all->count ? all->curves[k + 1].first : all->chain.count;
    for (PetscInt a = curve.first; a < curve.end; a++) curve.length += FbArcLength(&all->chain.arcs[a]);
    if (curve.length > stray * size) all->curves[kept++] = curve;
  }
  all->count = kept;
}

static PetscErrorCode CheckPlane(const FbDrawing *all, PetscReal tolerance)
{
  PetscReal lowest = INFINITY, highest = -INFINITY;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < all->count; k++) {
    lowest  = PetscMin(lowest, all->curves[k].lowest);
    highest = PetscMax(highest, all->curves[k].highest);
    if (highest - lowest > tolerance)
      PetscCall(FbRefuseLine(all->file, all->curves[k].line,
                             "the curve leaves the plane: z runs from %.10g to %.10g; flatten it onto the x, y plane",
                             lowest, highest));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FbDrawnCurve *CurveOf(const Links *links, PetscInt end)
{
  return &links->all->curves[end / 2];
}

static FbVec2 Place(const Links *links, PetscInt end)
{
  const FbArc *arcs = links->all->chain.arcs;

  return end % 2 ? FbArcEnd(&arcs[CurveOf(links, end)->end - 1]) : arcs[CurveOf(links, end)->first].points[0];
}

/* Whether two ends meet. The tolerance shrinks for short curves, whose far ends would otherwise count. */
static int Meet(const Links *links, PetscInt a, PetscInt b)
{
  const PetscReal shorter = PetscMin(CurveOf(links, a)->length, CurveOf(links, b)->length);

  return FbSeparation(Place(links, a), Place(links, b)) <= PetscMin(links->tolerance, shorter / 4);
}

/* Refuses a drawing with surplus curves, with advice on its layers. */
static PetscErrorCode RefuseSurplus(const Links *links, PetscInt end, const char cause[])
{
  const FbDrawing *all    = links->all;
  const FbVec2     at     = Place(links, end);
  FbNameList       layers = {0};

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < all->count; k++) FbNameListAdd(&layers, all->curves[k].layer);
  if (layers.count > 1)
    PetscCall(FbRefuseLine(all->file, CurveOf(links, end)->line,
                           "%s at (%.10g, %.10g); pick one of the layers %s with %s", cause, at.x, at.y, layers.text,
                           FbLayerOptionOf(all->file).text));
  if (all->curves[0].layer.length)
    PetscCall(FbRefuseLine(all->file, CurveOf(links, end)->line,
                           "%s at (%.10g, %.10g), and all is on the layer %s; remove what is not the outline, or give "
                           "that a layer of its own for %s",
                           cause, at.x, at.y, layers.text, FbLayerOptionOf(all->file).text));
  PetscCall(FbRefuseLine(all->file, CurveOf(links, end)->line, "%s at (%.10g, %.10g); remove what is not the outline",
                         cause, at.x, at.y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Pairs the ends that meet, by a sweep over their projections on an oblique line. */
static PetscErrorCode Pair(Links *links)
{
  const PetscInt ends = 2 * links->all->count;

  PetscFunctionBeginUser;
  for (PetscInt e = 0; e < ends; e++) {
    links->partner[e] = NONE;
    links->order[e]   = e;
    links->keys[e]    = FbDot(oblique, Place(links, e));
  }
  PetscCall(PetscSortRealWithArrayInt(ends, links->keys, links->order));
  for (PetscInt i = 0; i < ends; i++)
    for (PetscInt j = i + 1; j < ends && links->keys[j] - links->keys[i] <= links->tolerance; j++) {
      const PetscInt a = links->order[i], b = links->order[j];

      if (!Meet(links, a, b)) continue;
      if (links->partner[a] != NONE || links->partner[b] != NONE)
        PetscCall(RefuseSurplus(links, PetscMax(a, b), "the outline branches, or is drawn twice,"));
      links->partner[a] = b;
      links->partner[b] = a;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refuses unconnected curves. The gap reported is from an end of the linked outline to the nearest other loose end. */
static PetscErrorCode RefuseApart(const Links *links, PetscInt first, PetscInt last)
{
  PetscInt  from = NONE, to = NONE, unused = 0;
  PetscReal least = INFINITY;

  PetscFunctionBeginUser;
  while (links->used[unused]) unused++;
  for (PetscInt e = 0; links->partner[first] == NONE && e < 2 * links->all->count; e++)
    for (int k = 0; k < 2 && links->partner[e] == NONE && !links->used[e / 2]; k++) {
      const PetscInt  own = k ? last : first;
      const PetscReal gap = FbSeparation(Place(links, own), Place(links, e));

      if (gap >= least) continue;
      least = gap;
      from  = own;
      to    = e;
    }
  if (to == NONE) PetscCall(RefuseSurplus(links, 2 * unused, "there are several outlines, a second one"));

  const FbVec2 a = Place(links, from), b = Place(links, to);
  FbNameList   layers      = {0};
  char         advice[400] = "";
  for (PetscInt k = 0; k < links->all->count; k++) FbNameListAdd(&layers, links->all->curves[k].layer);
  if (layers.count > 1)
    (void)snprintf(advice, sizeof advice, ", or use %s to pick one of the layers %s",
                   FbLayerOptionOf(links->all->file).text, layers.text);
  PetscCall(FbRefuseLine(links->all->file, CurveOf(links, to)->line,
                         "there is a gap from (%.10g, %.10g) to (%.10g, %.10g); close it%s", a.x, a.y, b.x, b.y,
                         advice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Links the curves into the chain, starting from a loose end, or else from the first curve. */
static PetscErrorCode Walk(Links *links, FbReading *reading)
{
  const FbDrawing *all   = links->all;
  PetscInt         first = 0, last = 0, walked = 0;

  PetscFunctionBeginUser;
  for (PetscInt e = 2 * all->count - 1; e >= 0; e--)
    if (links->partner[e] == NONE) first = e;
  reading->chain.pieces = all->chain.pieces;
  for (PetscInt entry = first; entry != NONE && !links->used[entry / 2]; entry = links->partner[last], walked++) {
    const FbDrawnCurve *curve  = CurveOf(links, entry);
    const PetscInt      before = reading->chain.count;

    for (PetscInt a = curve->first; a < curve->end; a++) PetscCall(FbChainAdd(&reading->chain, &all->chain.arcs[a]));
    if (entry % 2) FbChainReverse(&reading->chain, before, reading->chain.count);
    links->used[entry / 2] = PETSC_TRUE;
    last                   = entry ^ 1;
  }
  if (walked < all->count) PetscCall(RefuseApart(links, first, last));
  reading->lines[0] = CurveOf(links, first)->line;
  reading->lines[1] = CurveOf(links, last)->line;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDrawingLink(FbDrawing *drawing, FbReading *reading)
{
  const PetscReal size  = FbChainSize(&drawing->chain);
  Links           links = {.all = drawing, .tolerance = meeting * size};
  PetscErrorCode  error;

  PetscFunctionBeginUser;
  if (drawing->count) reading->lines[0] = reading->lines[1] = drawing->curves[0].line;
  PetscCall(FbReadingCheckSize(reading, &drawing->chain));
  DropEmptyCurves(drawing, size);
  if (!drawing->count)
    PetscCall(FbRefuseLine(drawing->file, reading->lines[0], "the curve has no length to speak of; check its numbers"));
  PetscCall(CheckPlane(drawing, links.tolerance));
  PetscCall(PetscCalloc4(2 * drawing->count, &links.partner, 2 * drawing->count, &links.order, 2 * drawing->count,
                         &links.keys, drawing->count, &links.used));
  error = Pair(&links);
  if (!error) error = Walk(&links, reading);
  PetscCall(PetscFree4(links.partner, links.order, links.keys, links.used));
  PetscCall(error);
  reading->slack = links.tolerance;
  PetscFunctionReturn(PETSC_SUCCESS);
}
