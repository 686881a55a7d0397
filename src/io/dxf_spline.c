#include "io/dxf_spline.h"

#include "outline/nurbs.h"

#include <math.h>

enum { CLOSED = 1, PERIODIC = 2 };

/* One more point, this share of the first step along a given tangent, holds the spline to that direction. It is well
   above the distance at which points count as one. */
static const PetscReal tangent_step = 1e-3;

/* Each x starts a point. */
static PetscErrorCode ReadPoints(FbDxfGroup group, int code, FbVec2 points[], FbStrands *strands)
{
  PetscInt count = 0;

  PetscFunctionBeginUser;
  while (FbDxfNextInRecord(&group)) {
    PetscReal z = 0;

    if (group.code == code) PetscCall(FbDxfNumber(&group, &points[count++].x));
    if (group.code == code + FB_DXF_TO_Y && count) PetscCall(FbDxfNumber(&group, &points[count - 1].y));
    if (group.code != code + FB_DXF_TO_Z) continue;
    PetscCall(FbDxfNumber(&group, &z));
    FbStrandsNoteHeight(strands, z);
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
}

static PetscErrorCode Fill(FbDxfGroup record, PetscInt given, FbNurbs *nurbs, FbStrands *strands)
{
  const int rolled = nurbs->count > given;

  PetscFunctionBeginUser;
  PetscCall(ReadPoints(record, FB_DXF_POINT, nurbs->points, strands));
  PetscCall(ReadList(record, FB_DXF_WEIGHT, nurbs->weights));
  PetscCall(ReadList(record, FB_DXF_KNOT, nurbs->knots + (rolled ? nurbs->degree : 0)));
  if (rolled) Unroll(given, nurbs);

  const char *flaw = FbNurbsKnotFlaw(nurbs) ? FbNurbsKnotFlaw(nurbs) : FbNurbsWeightFlaw(nurbs);
  if (flaw) PetscCall(FbRefuseLine(record.file, record.line, "in this SPLINE, %s; draw it again", flaw));
  PetscCall(FbChainAddNurbs(&strands->chain, nurbs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadControlled(FbDxfGroup record, PetscBool closed, FbStrands *strands)
{
  const PetscInt count = FbDxfCount(record, FB_DXF_POINT), knots = FbDxfCount(record, FB_DXF_KNOT);
  const PetscInt weights = FbDxfCount(record, FB_DXF_WEIGHT);
  const int      rolled  = closed && knots == count + 1;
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
  PetscCall(FbNurbsCreate(p, count + (rolled ? p : 0), &nurbs));

  const PetscErrorCode error = Fill(record, count, &nurbs, strands);
  PetscCall(FbNurbsDestroy(&nurbs));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The point that holds an end to its tangent, which points along the curve; the end itself if there is none. */
static PetscErrorCode TangentPoint(FbDxfGroup record, int code, FbVec2 end, PetscReal step, FbVec2 *point)
{
  FbVec2 tangent = {0};

  PetscFunctionBeginUser;
  PetscCall(FbDxfFind(record, code, &tangent.x));
  PetscCall(FbDxfFind(record, code + FB_DXF_TO_Y, &tangent.y));
  *point = FbNorm(tangent) > 0 ? FbPlus(end, tangent_step * step / FbNorm(tangent), tangent) : end;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The array has a spare place before the fit points and one after them. */
static PetscErrorCode Interpolate(FbDxfGroup record, FbPoints points, FbStrands *strands)
{
  FbVec2 *const  at     = points.at;
  const PetscInt count  = points.count;
  FbJoined       joined = {0};

  PetscFunctionBeginUser;
  PetscCall(ReadPoints(record, FB_DXF_SECOND_POINT, at + 1, strands));
  at[0]         = at[1];
  at[count + 1] = at[count];
  points.count += 2;
  if (!points.closed) {
    const PetscReal first = FbSeparation(at[1], at[2]), last = FbSeparation(at[count - 1], at[count]);

    PetscCall(TangentPoint(record, FB_DXF_START_TANGENT, at[0], first, &at[1]));
    PetscCall(TangentPoint(record, FB_DXF_END_TANGENT, at[count + 1], -last, &at[count]));
  }
  PetscCall(FbJoinBySpline(&points, &strands->chain, &joined));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFitted(FbDxfGroup record, PetscBool closed, FbStrands *strands)
{
  FbPoints points = {.count = FbDxfCount(record, FB_DXF_SECOND_POINT), .closed = closed};

  PetscFunctionBeginUser;
  if (points.count < 2)
    PetscCall(FbRefuseLine(record.file, record.line, "the SPLINE has too few points; draw it again"));
  PetscCall(PetscCalloc1(points.count + 2, &points.at));

  const PetscErrorCode error = Interpolate(record, points, strands);
  PetscCall(PetscFree(points.at));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDxfReadSpline(FbDxfGroup record, FbStrands *strands)
{
  int flags = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFlags(record, &flags));

  const PetscBool closed = (PetscBool)((flags & (CLOSED | PERIODIC)) != 0);
  PetscCall(FbDxfCount(record, FB_DXF_POINT) ? ReadControlled(record, closed, strands)
                                             : ReadFitted(record, closed, strands));
  PetscFunctionReturn(PETSC_SUCCESS);
}
