#include "io/cad/dxf_entities.h"

#include "io/cad/dxf_spline.h"
#include "io/table/cells.h"

#include <math.h>

/* The flags of a polyline, and that of a vertex which only steers a smoothed one. */
enum { CLOSED = 1, SPATIAL = 8, MESH = 16 | 64, FRAME_VERTEX = 16 };

/* In turns: angles that differ by less are the same but for noise, and a sweep so near a whole turn is one. */
static const PetscReal no_turn = 1e-9, whole_turn = 1e-6;

/* A number with fewer than two decimals is taken as exact. */
static const PetscReal coarsest_rounding = 0.011;

/* In radians, with how far rounding may have moved it. */
typedef struct {
  PetscReal value, error;
} Angle;

/* An angle that is a rounded multiple of a quarter turn, as 3.1416 is, becomes that multiple. */
static PetscErrorCode FindAngle(FbDxfGroup record, int code, PetscReal unit, Angle *angle)
{
  const FbName    text       = FbDxfText(record, code);
  const PetscReal resolution = FbCellRead((FbSpan){text.start, text.start + text.length}).resolution;

  PetscFunctionBeginUser;
  *angle = (Angle){0, resolution < coarsest_rounding ? unit * resolution / 2 : 0};
  PetscCall(FbDxfFind(record, code, &angle->value));
  angle->value *= unit;

  const PetscReal quarters = round(angle->value / (PETSC_PI / 2)) * (PETSC_PI / 2);
  if (fabs(angle->value - quarters) < angle->error) *angle = (Angle){quarters, 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The anticlockwise sweep: 0 for equal angles, and 2π if they differ by whole turns. Rounding is not allowed for if the
   end precedes the start, since that may be a short arc across the angle 0. */
static PetscReal Sweep(Angle start, Angle end)
{
  const PetscReal turns = (end.value - start.value) / (2 * PETSC_PI);
  const PetscReal slack = turns > 0 ? (start.error + end.error) / (2 * PETSC_PI) : 0;

  if (fabs(turns) < no_turn) return 0;
  if (fabs(turns) > 0.5 && fabs(turns - round(turns)) < PetscMax(whole_turn, slack)) return 2 * PETSC_PI;
  return 2 * PETSC_PI * (turns - floor(turns));
}

static PetscErrorCode ReadLine(FbDxfGroup record, FbDrawing *drawing)
{
  FbVec2    ends[2] = {{0}};
  PetscReal z[2]    = {0};

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(FbDxfFindPoint(record, FB_DXF_POINT + k, &ends[k], &z[k]));
    FbDrawingNoteHeight(drawing, z[k]);
  }
  PetscCall(FbChainAddLine(&drawing->chain, ends[0], ends[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A CIRCLE is an ARC without angles. Both are in the entity's own coordinates (OCS). */
static PetscErrorCode ReadArc(FbDxfGroup record, FbDrawing *drawing)
{
  FbVec2    centre = {0};
  PetscReal z = 0, radius = 0, facing = 1;
  Angle     start = {0}, end = {2 * PETSC_PI, 0};

  PetscFunctionBeginUser;
  PetscCall(FbDxfFacing(record, &facing));
  PetscCall(FbDxfFindPoint(record, FB_DXF_POINT, &centre, &z));
  PetscCall(FbDxfFind(record, FB_DXF_RADIUS, &radius));
  if (FbNameIs(record.value, "ARC")) {
    PetscCall(FindAngle(record, FB_DXF_START_ANGLE, PETSC_PI / 180, &start));
    PetscCall(FindAngle(record, FB_DXF_END_ANGLE, PETSC_PI / 180, &end));
  }
  if (radius < 0)
    PetscCall(FbRefuseLine(record.file, record.line, "the radius %.10g is negative; draw the arc again", radius));
  if (radius == 0 || Sweep(start, end) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  FbDrawingNoteHeight(drawing, facing * z);
  PetscCall(FbChainAddEllipse(&drawing->chain, (FbVec2){facing * centre.x, centre.y}, (FbVec2){facing * radius, 0},
                              (FbVec2){0, radius}, start.value, Sweep(start, end)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An ELLIPSE is in world coordinates. Its normal only decides on which side of the major axis the minor one lies. */
static PetscErrorCode ReadEllipse(FbDxfGroup record, FbDrawing *drawing)
{
  FbVec2    centre = {0}, major = {0};
  PetscReal z = 0, rise = 0, ratio = 1, facing = 1;
  Angle     start, end;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFacing(record, &facing));
  PetscCall(FbDxfFindPoint(record, FB_DXF_POINT, &centre, &z));
  PetscCall(FbDxfFindPoint(record, FB_DXF_SECOND_POINT, &major, &rise));
  PetscCall(FbDxfFind(record, FB_DXF_RATIO, &ratio));
  PetscCall(FindAngle(record, FB_DXF_START_PARAMETER, 1, &start));
  PetscCall(FindAngle(record, FB_DXF_END_PARAMETER, 1, &end));
  if (start.value == 0 && end.value == 0) end.value = 2 * PETSC_PI; /* as LibreCAD keeps a whole ellipse */
  if (Sweep(start, end) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  FbDrawingNoteHeight(drawing, z - rise);
  FbDrawingNoteHeight(drawing, z + rise);
  PetscCall(FbChainAddEllipse(&drawing->chain, centre, major, FbScaled(facing * ratio, FbPerp(major)), start.value,
                              Sweep(start, end)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A polyline so far. A vertex's bulge belongs to the segment that leaves it. */
typedef struct {
  FbChain  *chain;
  PetscReal facing, bulge;
  PetscInt  count;
  FbVec2    first, last; /* in the entity's own coordinates */
} Pen;

static PetscErrorCode DrawTo(Pen *pen, FbVec2 vertex)
{
  const FbVec2 from = {pen->facing * pen->last.x, pen->last.y}, to = {pen->facing * vertex.x, vertex.y};

  PetscFunctionBeginUser;
  if (pen->count++) PetscCall(FbChainAddBulge(pen->chain, from, to, pen->facing * pen->bulge));
  else pen->first = vertex;
  pen->last  = vertex;
  pen->bulge = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadLightPolyline(FbDxfGroup record, FbDrawing *drawing)
{
  Pen       pen    = {.chain = &drawing->chain};
  FbVec2    vertex = {0};
  PetscReal z      = 0;
  int       flags  = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFacing(record, &pen.facing));
  PetscCall(FbDxfFlags(record, &flags));
  PetscCall(FbDxfFind(record, FB_DXF_ELEVATION, &z));
  FbDrawingNoteHeight(drawing, pen.facing * z);
  for (FbDxfGroup group = record; FbDxfNextInRecord(&group);) {
    if (group.code == FB_DXF_POINT) PetscCall(FbDxfNumber(&group, &vertex.x));
    if (group.code == FB_DXF_BULGE) PetscCall(FbDxfNumber(&group, &pen.bulge));
    if (group.code != FB_DXF_POINT + FB_DXF_TO_Y) continue;
    PetscCall(FbDxfNumber(&group, &vertex.y));
    PetscCall(DrawTo(&pen, vertex));
  }
  if (flags & CLOSED) PetscCall(DrawTo(&pen, pen.first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadVertex(FbDxfGroup record, int spatial, Pen *pen, FbDrawing *drawing)
{
  FbVec2    vertex = {0};
  PetscReal z      = 0;
  int       flags  = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFlags(record, &flags));
  if (flags & FRAME_VERTEX) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbDxfFindPoint(record, FB_DXF_POINT, &vertex, &z));
  if (spatial) FbDrawingNoteHeight(drawing, z);
  PetscCall(DrawTo(pen, vertex));
  if (!spatial) PetscCall(FbDxfFind(record, FB_DXF_BULGE, &pen->bulge));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A POLYLINE's vertices are the records that follow it. */
static PetscErrorCode ReadPolyline(FbDxfGroup record, FbDrawing *drawing)
{
  Pen       pen   = {.chain = &drawing->chain, .facing = 1};
  PetscReal z     = 0;
  int       flags = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFlags(record, &flags));
  if (flags & MESH)
    PetscCall(FbRefuseLine(record.file, record.line,
                           "the POLYLINE is a mesh, not a curve; remove it, or move it to another layer"));
  if (!(flags & SPATIAL)) {
    PetscCall(FbDxfFacing(record, &pen.facing));
    PetscCall(FbDxfFind(record, FB_DXF_POINT + FB_DXF_TO_Z, &z));
    FbDrawingNoteHeight(drawing, pen.facing * z);
  }
  PetscCall(FbDxfNextRecord(&record));
  while (FbNameIs(record.value, "VERTEX")) {
    PetscCall(ReadVertex(record, flags & SPATIAL, &pen, drawing));
    PetscCall(FbDxfNextRecord(&record));
  }
  if (flags & CLOSED) PetscCall(DrawTo(&pen, pen.first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbDxfReader *FbDxfReaderOf(FbDxfGroup record)
{
  static const struct {
    const char  *name;
    FbDxfReader *read;
  } kinds[] = {{"LINE", ReadLine},
               {"ARC", ReadArc},
               {"CIRCLE", ReadArc},
               {"ELLIPSE", ReadEllipse},
               {"LWPOLYLINE", ReadLightPolyline},
               {"POLYLINE", ReadPolyline},
               {"SPLINE", FbDxfReadSpline}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kinds); k++)
    if (FbNameIs(record.value, kinds[k].name)) return kinds[k].read;
  return NULL;
}
