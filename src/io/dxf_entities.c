#include "io/dxf_entities.h"

#include "io/dxf_spline.h"

#include <math.h>

/* The flags of a polyline, and that of a vertex which only steers a smoothed one. */
enum { CLOSED = 1, SPATIAL = 8, MESH = 16 | 64, FRAME_VERTEX = 16 };

/* A normal that leans less, and a sweep that is so near none or a whole turn, are so by rounding alone. */
static const PetscReal upright = 1e-6, whole_turn = 1e-6;

static PetscErrorCode FindPoint(FbDxfGroup record, int code, FbVec2 *point, PetscReal *z)
{
  PetscFunctionBeginUser;
  PetscCall(FbDxfFind(record, code, &point->x));
  PetscCall(FbDxfFind(record, code + FB_DXF_TO_Y, &point->y));
  PetscCall(FbDxfFind(record, code + FB_DXF_TO_Z, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 if the entity's normal points up, and -1 if it points down, as after mirroring. Then its own x and z are the
   opposites of the drawing's. */
static PetscErrorCode Facing(FbDxfGroup record, PetscReal *facing)
{
  FbVec2    lean = {0};
  PetscReal up   = 1;

  PetscFunctionBeginUser;
  PetscCall(FindPoint(record, FB_DXF_EXTRUSION, &lean, &up));
  if (FbNorm(lean) > upright * fabs(up))
    PetscCall(FbRefuseLine(record.file, record.line,
                           "the %.*s leaves the plane: its normal is (%.6g, %.6g, %.6g); draw it in the x, y plane",
                           record.value.length, record.value.start, lean.x, lean.y, up));
  *facing = up < 0 ? -1 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Anticlockwise, and a whole turn if the angles are the same. */
static PetscReal Sweep(PetscReal start, PetscReal end)
{
  const PetscReal turns = (end - start) / (2 * PETSC_PI), part = turns - floor(turns);

  return 2 * PETSC_PI * (turns == 0 || (fabs(turns) > 0.5 && fabs(turns - round(turns)) < whole_turn) ? 1 : part);
}

static PetscErrorCode ReadLine(FbDxfGroup record, FbStrands *strands)
{
  FbVec2    ends[2] = {{0}};
  PetscReal z[2]    = {0};

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(FindPoint(record, FB_DXF_POINT + k, &ends[k], &z[k]));
    FbStrandsNoteHeight(strands, z[k]);
  }
  PetscCall(FbChainAddLine(&strands->chain, ends[0], ends[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A circle is an arc without angles. Both are in the entity's own coordinates. */
static PetscErrorCode ReadArc(FbDxfGroup record, FbStrands *strands)
{
  FbVec2    centre = {0};
  PetscReal z = 0, radius = 0, start = 0, end = 0, facing = 1;

  PetscFunctionBeginUser;
  PetscCall(Facing(record, &facing));
  PetscCall(FindPoint(record, FB_DXF_POINT, &centre, &z));
  PetscCall(FbDxfFind(record, FB_DXF_RADIUS, &radius));
  PetscCall(FbDxfFind(record, FB_DXF_START_ANGLE, &start));
  PetscCall(FbDxfFind(record, FB_DXF_END_ANGLE, &end));
  if (radius < 0)
    PetscCall(FbRefuseLine(record.file, record.line, "the radius %.10g is negative; draw the arc again", radius));
  start *= PETSC_PI / 180;
  end *= PETSC_PI / 180;
  FbStrandsNoteHeight(strands, facing * z);
  PetscCall(FbChainAddEllipse(&strands->chain, (FbVec2){facing * centre.x, centre.y}, (FbVec2){facing * radius, 0},
                              (FbVec2){0, radius}, start, Sweep(start, end)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the drawing's coordinates: the normal only says on which side of the major axis the minor one lies. */
static PetscErrorCode ReadEllipse(FbDxfGroup record, FbStrands *strands)
{
  FbVec2    centre = {0}, major = {0};
  PetscReal z = 0, rise = 0, ratio = 1, start = 0, end = 0, facing = 1;

  PetscFunctionBeginUser;
  PetscCall(Facing(record, &facing));
  PetscCall(FindPoint(record, FB_DXF_POINT, &centre, &z));
  PetscCall(FindPoint(record, FB_DXF_SECOND_POINT, &major, &rise));
  PetscCall(FbDxfFind(record, FB_DXF_RATIO, &ratio));
  PetscCall(FbDxfFind(record, FB_DXF_START_PARAMETER, &start));
  PetscCall(FbDxfFind(record, FB_DXF_END_PARAMETER, &end));
  FbStrandsNoteHeight(strands, z - rise);
  FbStrandsNoteHeight(strands, z + rise);
  PetscCall(FbChainAddEllipse(&strands->chain, centre, major, FbScaled(facing * ratio, FbTurned(major)), start,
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

static PetscErrorCode ReadLightPolyline(FbDxfGroup record, FbStrands *strands)
{
  Pen       pen    = {.chain = &strands->chain};
  FbVec2    vertex = {0};
  PetscReal z      = 0;
  int       flags  = 0;

  PetscFunctionBeginUser;
  PetscCall(Facing(record, &pen.facing));
  PetscCall(FbDxfFlags(record, &flags));
  PetscCall(FbDxfFind(record, FB_DXF_ELEVATION, &z));
  FbStrandsNoteHeight(strands, pen.facing * z);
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

static PetscErrorCode ReadVertex(FbDxfGroup record, int spatial, Pen *pen, FbStrands *strands)
{
  FbVec2    vertex = {0};
  PetscReal z      = 0;
  int       flags  = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFlags(record, &flags));
  if (flags & FRAME_VERTEX) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindPoint(record, FB_DXF_POINT, &vertex, &z));
  if (spatial) FbStrandsNoteHeight(strands, z);
  PetscCall(DrawTo(pen, vertex));
  PetscCall(FbDxfFind(record, FB_DXF_BULGE, &pen->bulge));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Its vertices are the records that follow it. */
static PetscErrorCode ReadPolyline(FbDxfGroup record, FbStrands *strands)
{
  Pen       pen   = {.chain = &strands->chain, .facing = 1};
  PetscReal z     = 0;
  int       flags = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFlags(record, &flags));
  if (flags & MESH)
    PetscCall(FbRefuseLine(record.file, record.line,
                           "the POLYLINE is a mesh, not a curve; remove it, or move it to another layer"));
  if (!(flags & SPATIAL)) {
    PetscCall(Facing(record, &pen.facing));
    PetscCall(FbDxfFind(record, FB_DXF_POINT + FB_DXF_TO_Z, &z));
    FbStrandsNoteHeight(strands, pen.facing * z);
  }
  PetscCall(FbDxfNextRecord(&record));
  while (FbNameIs(record.value, "VERTEX")) {
    PetscCall(ReadVertex(record, flags & SPATIAL, &pen, strands));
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
