#include "io/cad/dxf_spline.h"

#include "io/cad/dxf_fit.h"
#include "outline/nurbs.h"

#include <math.h>

enum { CLOSED = 1, PERIODIC = 2 };

/* As shares of the spline's size: fit points within `same_point` are duplicates, and ends within `meeting` are
   closed. */
static const PetscReal same_point = 1e-9, meeting = 1e-4;

/* Each group with an x starts a new point. */
static PetscErrorCode ReadPoints(FbDxfGroup group, int code, FbVec2 points[], FbDrawing *drawing)
{
  PetscInt count = 0;

  PetscFunctionBeginUser;
  while (FbDxfNextInRecord(&group)) {
    PetscReal z = 0;

    if (group.code == code) PetscCall(FbDxfNumber(&group, &points[count++].x));
    if (group.code == code + FB_DXF_TO_Y && count) PetscCall(FbDxfNumber(&group, &points[count - 1].y));
    if (group.code != code + FB_DXF_TO_Z) continue;
    PetscCall(FbDxfNumber(&group, &z));
    FbDrawingNoteHeight(drawing, z);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadList(FbDxfGroup group, int code, PetscReal values[])
{
  PetscFunctionBeginUser;
  while (FbDxfNextInRecord(&group))
    if (group.code == code) PetscCall(FbDxfNumber(&group, values++));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A periodic spline may be saved as one period: n points, and n + 1 knots. Then its first points come again at the
   end, and the knots go on by their period both ways. */
static void Unroll(PetscInt given, FbNurbs *nurbs)
{
  const int       p      = nurbs->degree;
  const PetscReal period = nurbs->knots[p + given] - nurbs->knots[p];

  for (int k = 0; k < p; k++) {
    nurbs->points[given + k]        = nurbs->points[k];
    nurbs->weights[given + k]       = nurbs->weights[k];
    nurbs->knots[p + given + 1 + k] = nurbs->knots[p + 1 + k] + period;
    nurbs->knots[p - 1 - k]         = nurbs->knots[p + given - 1 - k] - period;
  }
  nurbs->count = given + p;
}

static int Repeats(const FbNurbs *nurbs, PetscInt given, int count)
{
  const PetscReal size = FbExtentSize(FbExtentOf(given, nurbs->points));

  for (int k = 0; k < count; k++)
    if (FbSeparation(nurbs->points[k], nurbs->points[given - count + k]) > meeting * size) return 0;
  return 1;
}

/* LibreCAD flags a closed spline as periodic, but has saved it with the clamped knots of an open one, by which its
   ends would not meet. It draws the uniform periodic spline of the points, which may already repeat at the end. */
static void CloseUniformly(FbNurbs *nurbs)
{
  const int        p     = nurbs->degree;
  const PetscInt   given = nurbs->count;
  const PetscReal *knots = nurbs->knots;

  if (knots[0] != knots[p] || knots[given] != knots[given + p] || Repeats(nurbs, given, 1)) return;

  const PetscInt period = given > 2 * p && Repeats(nurbs, given, p) ? given - p : given;
  for (PetscInt k = 0; k <= period; k++) nurbs->knots[p + k] = (PetscReal)k;
  Unroll(period, nurbs);
}

/* The arrays have room for unrolling. */
static PetscErrorCode Fill(FbDxfGroup record, int flags, int rolled, FbNurbs *nurbs, FbDrawing *drawing)
{
  PetscFunctionBeginUser;
  PetscCall(ReadPoints(record, FB_DXF_POINT, nurbs->points, drawing));
  PetscCall(ReadList(record, FB_DXF_WEIGHT, nurbs->weights));
  PetscCall(ReadList(record, FB_DXF_KNOT, nurbs->knots + (rolled ? nurbs->degree : 0)));
  if (rolled) Unroll(nurbs->count, nurbs);
  else if (flags & CLOSED && flags & PERIODIC) CloseUniformly(nurbs);

  const char *flaw = FbNurbsKnotFlaw(nurbs) ? FbNurbsKnotFlaw(nurbs) : FbNurbsWeightFlaw(nurbs);
  if (flaw) PetscCall(FbRefuseLine(record.file, record.line, "in this SPLINE, %s; draw it again", flaw));
  PetscCall(FbChainAddNurbs(&drawing->chain, nurbs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadControlled(FbDxfGroup record, int flags, FbDrawing *drawing)
{
  const PetscInt count = FbDxfCount(record, FB_DXF_POINT), knots = FbDxfCount(record, FB_DXF_KNOT);
  const PetscInt weights = FbDxfCount(record, FB_DXF_WEIGHT);
  const int      rolled  = flags & (CLOSED | PERIODIC) && knots == count + 1;
  PetscReal      degree  = 3;
  FbNurbs        nurbs;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFind(record, FB_DXF_DEGREE, &degree));
  if (degree < 1 || degree > FB_MAX_ARC_DEGREE || degree != floor(degree))
    PetscCall(FbRefuseLine(record.file, record.line,
                           "the SPLINE has the degree %.10g; rebuild it with one from 1 to %d", degree,
                           FB_MAX_ARC_DEGREE));

  const int p = (int)degree;
  if (count + rolled <= p || (!rolled && knots != count + p + 1) || (weights && weights != count))
    PetscCall(FbRefuseLine(record.file, record.line,
                           "the SPLINE of degree %d has %d control points, %d knots and %d weights, which do not go "
                           "together; draw it again",
                           p, (int)count, (int)knots, (int)weights));
  PetscCall(FbNurbsCreate(p, count + p, &nurbs));
  nurbs.count = count;

  const PetscErrorCode error = Fill(record, flags, rolled, &nurbs, drawing);
  PetscCall(FbNurbsDestroy(&nurbs));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A spline that is closed but not periodic keeps its tangents, and may have a corner where it closes. A single tangent
   serves both ends, and with none it closes smoothly. The array has a spare place after the points. */
static PetscErrorCode Interpolate(FbDxfGroup record, int flags, FbPoints points, FbDrawing *drawing)
{
  FbVec2    tangents[2] = {{0}};
  PetscReal rise        = 0;

  PetscFunctionBeginUser;
  PetscCall(ReadPoints(record, FB_DXF_SECOND_POINT, points.at, drawing));
  for (int end = 0; end < 2 && !(flags & PERIODIC); end++)
    PetscCall(FbDxfFindPoint(record, FB_DXF_START_TANGENT + end, &tangents[end], &rise));

  const PetscReal size = FbPointsSize(&points);
  if (size < 1 / FB_LARGEST_COORDINATE) PetscFunctionReturn(PETSC_SUCCESS);
  if (flags & (CLOSED | PERIODIC)) {
    if (FbSeparation(points.at[0], points.at[points.count - 1]) <= meeting * size) points.count--;
    points.at[points.count++] = points.at[0];
    for (int end = 0; end < 2; end++)
      if (FbNorm(tangents[end]) == 0) tangents[end] = tangents[1 - end];
  }
  FbPointsThin(&points, same_point * size);
  if (flags & (CLOSED | PERIODIC) && FbNorm(tangents[0]) == 0 && points.count > 3) {
    points.closed = PETSC_TRUE;
    points.count--;
  }
  PetscCall(FbChainAddFitPoints(&drawing->chain, &points, tangents));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFitted(FbDxfGroup record, int flags, FbDrawing *drawing)
{
  FbPoints points = {.count = FbDxfCount(record, FB_DXF_SECOND_POINT)};

  PetscFunctionBeginUser;
  if (points.count < 2)
    PetscCall(FbRefuseLine(record.file, record.line, "the SPLINE has too few points; draw it again"));
  PetscCall(PetscCalloc1(points.count + 1, &points.at));

  const PetscErrorCode error = Interpolate(record, flags, points, drawing);
  PetscCall(PetscFree(points.at));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDxfReadSpline(FbDxfGroup record, FbDrawing *drawing)
{
  int flags = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFlags(record, &flags));
  PetscCall(FbDxfCount(record, FB_DXF_POINT) ? ReadControlled(record, flags, drawing)
                                             : ReadFitted(record, flags, drawing));
  PetscFunctionReturn(PETSC_SUCCESS);
}
