#include "drawings.h"

static PetscErrorCode Conics(void)
{
  static const char *const circles[] = {
      "0 CIRCLE 10 5 20 3 40 2 0 TEXT 8 NOTES 10 0 20 0 40 1 0 HATCH 10 1 20 1 0 LINE 67 1 11 9",
      "0 CIRCLE 10 -5 20 3 30 7 40 2 210 0 220 0 230 -1", "0 LWPOLYLINE 90 2 70 1 10 7 20 3 42 -1 10 3 20 3 42 -1",
      "0 POLYLINE 70 1 230 -1 0 VERTEX 10 -7 20 3 42 1 0 VERTEX 10 -3 20 3 42 1 0 SEQEND",
      "0 ARC 10 5 20 3 40 2 50 300 51 20 0 ARC 10 -5 20 3 40 2 50 240 51 160 230 -1"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(circles); i++) {
    PetscCall(Read(Drawing(circles[i]), RING));
    CHECK_CLOSE(OffEllipse((FbVec2){5, 3}, 2, 2), 0, 4e-15);
    CHECK_CLOSE(Area(), 4 * PETSC_PI, 1e-12);
    CHECK(SingularPoints(1) == 0);
  }
  CHECK_ACCOUNT("2 arcs of a drawing");
  PetscCall(Read(Drawing("0 ELLIPSE 10 1 20 2 11 0 21 3 40 0.1 41 0 42 6.283185307179586"), RING));
  CHECK(OffEllipse((FbVec2){1, 2}, 0.3, 3) < 4e-15 && SingularPoints(1) == 0);
  PetscCall(Read(Drawing("0 ELLIPSE 11 2 21 0 40 0.5 41 0 42 3.141592653589793 230 -1 0 LINE 10 -2 11 2"), RING));
  CHECK_CLOSE(Area(), PETSC_PI, 1e-12);
  CHECK(NearestBreak((FbVec2){0, -1}) < 1e-15);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundedAngles(void)
{
  static const char *const whole[]   = {"41 0.0000 42 6.2832",
                                        "41 0 42 6.28",
                                        "41 0 42 6.283",
                                        "41 1.0001 42 7.2833",
                                        "41 -3.1416 42 3.1416",
                                        "41 0 42 0",
                                        "41 0 42 3.14 0 ELLIPSE 11 2 40 0.5 41 3.142 42 0"};
  static const char *const nothing[] = {"0 ARC 40 1 50 0 51 0", "0 ARC 40 1 50 30.00000000001 51 30",
                                        "0 ELLIPSE 11 1 40 0.5 41 1 42 1", "0 CIRCLE 10 1e9 40 0"};
  char                     entities[200];

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(whole); i++) {
    (void)snprintf(entities, sizeof entities, "0 ELLIPSE 11 2 40 0.5 %s %s", whole[i], nothing[i % 4]);
    PetscCall(Read(Drawing(entities), RING));
    CHECK(OffEllipse((FbVec2){0, 0}, 2, 1) < 4e-15);
    CHECK_CLOSE(Area(), 2 * PETSC_PI, 1e-12);
  }
  /* Short arcs across the angle 0, and short gaps, are meant. */
  PetscCall(Read(Drawing("0 ARC 40 1 50 359.9 51 0.0 0 ARC 40 1 50 0.0 51 359.9"), RING));
  CHECK_CLOSE(Area(), PETSC_PI, 1e-12);
  REFUSED(Drawing("0 ELLIPSE 11 2 40 0.5 41 0 42 6.280000"), RING, "is not closed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AnyOrder(void)
{
  static const char *const parts[][2] = {
      {"0 LINE 10 0 20 0 11 1 21 0", "0 LINE 10 1 20 0 11 0 21 0"},
      {"0 LINE 10 1 20 0 11 2 21 0", "0 LWPOLYLINE 10 2 20 0 10 1 20 0"},
      {"0 ARC 10 2 20 1 40 1 50 270 51 90", "0 LWPOLYLINE 10 2 20 2 42 -1 10 2 20 0"},
      {"0 LINE 10 2 20 2 11 0 21 2", "0 LINE 10 0 20 2 11 2.00001 21 2"},
      {"0 LINE 10 0 20 2 11 0 21 0", "0 SPLINE 11 0 21 0 11 0 21 2"}};
  static Text entities;
  uint64_t    seed = 3;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 30; trial++) {
    const PetscInt start = RandomBelow(&seed, 5), stride = 1 + RandomBelow(&seed, 4);

    entities.length = 0;
    for (int k = 0; k < 5; k++)
      Append(&entities, "%s%s", k ? " " : "", parts[(start + k * stride) % 5][RandomBelow(&seed, 2)]);
    PetscCall(Read(Drawing(entities.bytes), RING));
    CHECK(Arcs() == 5 && Corners(1) == 2);
    CHECK_CLOSE(Area(), 4 + PETSC_PI / 2, 1e-12);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Splines(void)
{
  static const char *const periodic[] = {
      "0 SPLINE 70 3 71 3 40 0 40 1 40 2 40 3 40 4 10 1 20 0 10 0 20 1 10 -1 20 0 10 0 20 -1",
      "0 SPLINE 70 3 71 3 40 0 40 1 40 2 40 3 40 4 40 5 40 6 40 7 40 8 40 9 40 10 10 1 20 0 10 0 20 1 10 -1 20 0 "
      "10 0 20 -1 10 1 20 0 10 0 20 1 10 -1 20 0",
      /* LibreCAD's, with clamped knots */
      "0 SPLINE 70 11 71 3 40 0 40 0 40 0 40 0 40 1 40 1 40 1 40 1 10 1 20 0 10 0 20 1 10 -1 20 0 10 0 20 -1",
      "0 SPLINE 70 11 71 3 40 0 40 0 40 0 40 0 40 1 40 2 40 3 40 4 40 4 40 4 40 4 10 1 20 0 10 0 20 1 10 -1 20 0 "
      "10 0 20 -1 10 1 20 0 10 0 20 1 10 -1 20 0"};

  PetscFunctionBeginUser;
  for (int i = 0; i < 4; i++) { /* at a knot, a uniform cubic is at (P₀ + 4 P₁ + P₂) / 6 */
    PetscCall(Read(Drawing(periodic[i]), RING));
    CHECK(Arcs() == 4 && SingularPoints(1) == 0 && NearestBreak((FbVec2){2.0 / 3, 0}) < 1e-15);
  }
  PetscCall(
      Read(Drawing("0 SPLINE 70 4 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 1 41 1 10 1 20 1 41 1 10 1 20 0 41 2"),
           STRIP(1)));
  CHECK_CLOSE(OffEllipse((FbVec2){0, 0}, 1, 1), 0, 1e-15);
  /* Clamped knots hold where the ends meet. This cubic has the area 3/20 of the cross product of its legs. */
  PetscCall(Read(
      Drawing("0 SPLINE 70 11 71 3 40 0 40 0 40 0 40 0 40 1 40 1 40 1 40 1 10 0 20 0 10 1 20 0 10 0 20 1 10 0 20 0"),
      RING));
  CHECK_CLOSE(Area(), 0.15, 1e-13);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The areas are worked out by hand, from the derivatives at the points. */
static PetscErrorCode FitPoints(void)
{
  static const char *const closed[] = {"70 1", "70 2", "70 11 12 1 22 1", "70 1 11 1.00001 21 0",
                                       "70 3 11 0 21 -1 11 1 21 0"};
  char                     entities[200];

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(closed); i++) {
    (void)snprintf(entities, sizeof entities, "0 SPLINE 11 1 21 0 11 0 21 1 11 -1 21 0 11 0 21 -1 %s", closed[i]);
    PetscCall(Read(Drawing(entities), RING));
    CHECK(Arcs() == 4 && SingularPoints(1) == 0);
    CHECK_CLOSE(Area(), 3.05, 1e-13);
  }
  PetscCall(Read(Drawing("0 SPLINE 71 2 11 0 21 0 11 1 21 1 11 2 21 0"), STRIP(2)));
  CHECK_CLOSE(-Area(), 1.25, 1e-13); /* twice that under (3 x - x³) / 2 */
  PetscCall(Read(Drawing("0 SPLINE 12 0 22 7 13 0 23 -0.1 11 0 21 0 11 3 21 0"), STRIP(3)));
  CHECK_CLOSE(-Area(), 1.8, 1e-13); /* the Bézier arc of (0, 0), (0, 1), (3, 1), (3, 0) */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tangent that was given, at the speed of the chords; or else no second derivative. */
static PetscErrorCode CheckEnd(PetscReal t, int given, FbVec2 tangent, PetscReal chords)
{
  const FbJet jet = FbShapeEvaluate(curve.shape, t);

  PetscFunctionBeginUser;
  if (given) CHECK_CLOSE(FbSeparation(jet.first, FbScaled(chords / FbNorm(tangent), tangent)), 0, 1e-11 * chords);
  else CHECK_CLOSE(FbNorm(jet.second), 0, 1e-10 * chords);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The conditions that define the spline. Its points lie on an arch, or anticlockwise round the origin. */
static PetscErrorCode RandomFitPoints(void)
{
  static Text entities;
  uint64_t    seed = 6;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 40; trial++) {
    const int    count = 3 + trial / 8, closed = trial & 4, given[2] = {trial & 1, closed ? trial & 1 : trial & 2};
    const FbVec2 tangents[2] = {{1, 1 + Random(&seed)}, {closed ? -1 : 1, closed ? 2 : -Random(&seed)}};
    FbVec2       points[8];
    PetscReal    sites[9] = {0};

    entities.length = 0;
    Append(&entities, "0 SPLINE 70 %d", closed ? 9 : 8);
    for (int end = 0; end < 2; end++)
      if (given[end]) Append(&entities, " 1%d %.17g 2%d %.17g", 2 + end, tangents[end].x, 2 + end, tangents[end].y);
    for (int i = 0; i < count; i++) {
      const PetscReal angle = 2 * PETSC_PI * i / count, radius = 1 + Random(&seed) / 2;

      points[i] = closed ? (FbVec2){radius * cos(angle), radius * sin(angle)} : (FbVec2){i, radius};
      Append(&entities, " 11 %.17g 21 %.17g", points[i].x, points[i].y);
    }
    const int steps = closed ? count : count - 1;
    for (int i = 0; i < steps; i++) sites[i + 1] = sites[i] + FbSeparation(points[i], points[(i + 1) % count]);
    PetscCall(Read(Drawing(entities.bytes), closed ? RING : STRIP(count - 1)));
    for (int i = 0; i < count; i++) CHECK_CLOSE(FbSeparation(At(sites[i] / sites[steps]), points[i]), 0, 1e-13);
    CHECK(SingularPoints(0) == 0);
    if (closed && !given[0]) CHECK(SingularPoints(1) == 0);
    else
      for (int end = 0; end < 2; end++) PetscCall(CheckEnd(end, given[end], tangents[end], sites[steps]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A half circle from x = -1 to 1, and a line on to 3. */
static PetscErrorCode Beds(void)
{
  static const char bed[] = "0 LWPOLYLINE 10 3 20 0 10 1 20 0 42 1 10 -1 20 0";

  PetscFunctionBeginUser;
  PetscCall(Read(Drawing(bed), STRIP(0.5)));
  CHECK_CLOSE(OffEllipse((FbVec2){0, 0}, 1, 1), 0, 1e-15);
  CHECK_CLOSE(-Area(), PETSC_PI / 12 + sqrt(3) / 8, 1e-14);
  PetscCall(Read(Drawing(bed), PERIODIC(4)));
  CHECK_CLOSE(-Area(), PETSC_PI / 2, 1e-13);
  CHECK_CLOSE(At(0).y, 1, 1e-15);
  REFUSED(Drawing(bed), STRIP(4), "runs from x = -1 to 3 and does not cover");
  REFUSED(Drawing(bed), PERIODIC(2), "starts at the height 1 and ends at 0");
  REFUSED(Drawing("0 CIRCLE 40 2"), STRIP(1), "the curve is closed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Facets(void)
{
  static Text    entities;
  FbCurveRequest request = RING;

  PetscFunctionBeginUser;
  Append(&entities, "0 LWPOLYLINE 70 1");
  for (int i = 0; i < 1000; i++)
    Append(&entities, " 10 %.4f 20 %.4f", cos(PETSC_PI * i / 500), sin(PETSC_PI * i / 500));
  PetscCall(Read(Drawing(entities.bytes), request));
  CHECK_ACCOUNT("1 spline of a drawing");
  CHECK(SingularPoints(1) == 0 && Arcs() <= 32 && OffEllipse((FbVec2){0, 0}, 1, 1) < 1e-4);
  request.joins = FB_JOINS_LINES;
  PetscCall(Read(Drawing(entities.bytes), request));
  CHECK_ACCOUNT("1000 lines of a drawing");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BadDrawings(void)
{
  static const char        binary[]   = "AutoCAD Binary DXF\r\n\x1a\0\0";
  static const char *const cases[][2] = {
      {"0 LWPOLYLINE 10 0 20 0 10 1 20 0 10 1 20 1 10 0 20 0.1",
       "t.csv:18: the curve is not closed: there is a gap from (0, 0.1) to (0, 0)"},
      {"0 LINE 11 1 0 LINE 10 1.1 11 1 21 1", "t.csv:22: there is a gap from (1, 0) to (1.1, 0)"},
      {"0 LINE 11 1 0 LINE 21 1 0 LINE 11 -1", "branches, or is drawn twice, at (0, 0)"},
      {"0 ARC 40 1 50 30 51 30", "no length"},
      {"0 TEXT 1 A", "has no lines, arcs"},
      {"0 LINE 11 1 31 1", "leaves the plane: z runs from 0 to 1"},
      {"0 CIRCLE 40 1 210 1 230 1", "the CIRCLE leaves the plane"},
      {"0 CIRCLE 40 nan", "t.csv:20: 'nan' is not a finite number"},
      {"0 CIRCLE 40 1e300", "'1e300' is not a finite number"},
      {"0 CIRCLE 40 0", "no length"},
      {"0 CIRCLE 40 1 forty 1", "t.csv:21: the drawing is damaged"},
      {"0 SPLINE 71 1000 10 0 20 0", "the degree 1000"},
      {"0 SPLINE 71 1 72 2000000000 40 0 10 0 20 0 10 1 20 1", "do not go together"},
      {"0 SPLINE 71 1 40 0 40 2 40 1 40 3 10 0 20 0 10 1 20 1", "the knots decrease"},
      {"0 POLYLINE 70 64", "is a mesh"}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) REFUSED(Drawing(cases[i][0]), RING, cases[i][1]);
  REFUSED("0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n40\n1", RING, "cut short");
  ON_RANK_0(Store("b.dxf", binary, sizeof binary));
  CHECK_RAISES(FbCurveFileRead(WORLD, "-test", "b.dxf", RING, &curve), PETSC_ERR_FILE_UNEXPECTED, "is a binary DXF");
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define NURBS(rest) "# nurbs mesh v.2.1\n#\n" rest

static PetscErrorCode NurbsFiles(void)
{
  static const char *const cases[][2] = {
      {NURBS("2 2 1 0 0\nPATCH 1\n1 1\n"), "t.csv:3: the file holds a surface"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 1\n0 1\n"), "t.csv:9: the file is cut short before the weights"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 1\n0"), "t.csv:9: the line of the y coordinates is cut short"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 1\n0 1\n1 1\nPATCH 2\n"), "t.csv:11: there are more patches"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1000\n2\n"), "t.csv:5: the degree is 1000"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n9999999999\n"), "t.csv:6: the number of control points is 9999999999"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n2\n0 1 0 1\n0 1\n0 1\n1 1\n"), "t.csv:7: the knots decrease"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 1\n0 1\n1 0\n"), "t.csv:10: a weight is not positive"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 NaN\n0 1\n1 1\n"), "t.csv:8: 'NaN' is not"},
      {NURBS("1 3 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 1\n0 1\n0 1\n1 1\n"), "leaves the plane"},
      {NURBS("1 2 1 0 0\nPATCH 1\n1\n2\n0 0 1 1\n0 1\n0 1\n1 1\n"), "is not closed"}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) REFUSED(cases[i][0], RING, cases[i][1]);
  /* An ellipse, clockwise, in quarters with the weights 1, 1, 2. Its coordinates are multiplied by them. */
  PetscCall(Read(NURBS("1 2 1 0 0 \nPATCH 1 \n2 \n9 \n0 0 0 1 1 2 2 3 3 4 4 4\n3 3 0 -3 -3 -3 0 3 3\n"
                       "0 -1 -2 -1 0 1 2 1 0\n1 1 2 1 1 1 2 1 1\nSUBDOMAIN 1\n1\n"),
                 RING));
  CHECK_ACCOUNT("a NURBS curve of degree 2 with 9 control points");
  CHECK(OffEllipse((FbVec2){0, 0}, 3, 1) < 1e-15 && SingularPoints(1) == 0);
  CHECK_CLOSE(Area(), 3 * PETSC_PI, 1e-12);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Random rational splines with simple knots: their breakpoints do not show, and their derivatives are those of
 * differences.
 */
static PetscErrorCode Derivatives(void)
{
  uint64_t seed = 4;

  PetscFunctionBeginUser;
  for (int degree = 2; degree <= FB_MAX_ARC_DEGREE; degree++) {
    const int count = degree + (degree == 2 ? 1 : 4);
    PetscReal weights[FB_MAX_ARC_DEGREE + 4];

    text.length = 0;
    Append(&text, NURBS("1 2 1 0 0\nPATCH 1\n%d\n%d\n"), degree, count);
    for (int k = 0; k <= count + degree; k++) Append(&text, "%g ", pow(PetscClipInterval(k, degree, count), 2));
    for (int k = 0; k < count; k++) weights[k] = k % 2 ? 0.5 + Random(&seed) / 2 : 1 + Random(&seed);
    for (int row = 0; row < 3; row++)
      for (int k = 0; k < count; k++)
        Append(&text, "%s%.17g", k ? " " : "\n",
               weights[k] * (row == 0   ? 1.2 * k / (count - 1) - 0.1
                             : row == 1 ? Random(&seed)
                                        : 1));
    PetscCall(Read(text.bytes, STRIP(1)));
    CHECK(SingularPoints(0) == 0);
    for (PetscInt k = 0; k < Arcs(); k++) {
      const PetscReal h = 1e-6, t = Break(k) + (0.1 + 0.8 * Random(&seed)) * (Break(k + 1) - Break(k));
      const FbJet     jet    = FbShapeEvaluate(curve.shape, t);
      const FbJet     change = FbJetPlus(FbShapeEvaluate(curve.shape, t + h), -1, FbShapeEvaluate(curve.shape, t - h));

      CHECK_CLOSE(FbSeparation(FbScaled(0.5 / h, change.value), jet.first), 0, 1e-7 * FbNorm(jet.first));
      CHECK_CLOSE(FbSeparation(FbScaled(0.5 / h, change.first), jet.second), 0, 1e-7 * FbNorm(jet.second));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Conics, RoundedAngles, AnyOrder, Splines, FitPoints, RandomFitPoints, Beds, Facets, BadDrawings, NurbsFiles,
          Derivatives, Forget)
