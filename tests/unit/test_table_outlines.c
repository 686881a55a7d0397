#include "curves.h"

static Text text;

static PetscErrorCode Beds(void)
{
  static const struct {
    const char *rows;
    PetscBool   periodic;
    PetscInt    arcs;
    PetscReal   area;
  } beds[] = {{"0,1\n0.5,1\n\n0.5,2\n1,1", PETSC_FALSE, 3, 1.25},              /* a wall */
              {"0,1\n0.6,1\n0.4,2\n1,1", PETSC_FALSE, 3, 1.2},                 /* an overhang */
              {"0,1\n0.01,1\n0.99,1\n1,1", PETSC_FALSE, 1, 1},                 /* a gap */
              {"2,1\n0.5,1\n0.5,0\n0.5,0\n-1,3", PETSC_FALSE, 3, 0.75},        /* backwards, and beyond both sides */
              {"0,5\n0,1\n1,1\n1,7", PETSC_FALSE, 1, 1},                       /* walls along the sides */
              {"0,0\n1,1\n1,0", PETSC_TRUE, 2, 0.5},                           /* a sawtooth */
              {"-0.25,0\n0.25,0\n0.25,1\n0.75,0", PETSC_TRUE, 4, 0.25},        /* from another start */
              {"0,0\n.2,0\n.5,.01\n.6,.01\n.7,0\n1,0", PETSC_FALSE, 5, 0.003}, /* a low bar, whose spline swings */
              {"0,0\n.2,0\n.5,.01\n.6,.01\n.7,0\n1,0", PETSC_TRUE, 5, 0.003}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(beds); i++) {
    PetscCall(Read(beds[i].rows, beds[i].periodic ? PERIODIC(1) : STRIP(1)));
    PetscCheck(curve.shape && Arcs() == beds[i].arcs, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s:\n%s", curve.description,
               beds[i].rows);
    CHECK_CLOSE(-Area(), beds[i].area, 1e-14);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChosenJoins(void)
{
  FbCurveRequest request = STRIP(1);

  PetscFunctionBeginUser;
  request.joins = FB_JOINS_SPLINE;
  PetscCall(Read("0,0\n.2,0\n.5,.01\n.6,.01\n.7,0\n1,0", request));
  CHECK(curve.count == 6);
  request.joins = FB_JOINS_LINES;
  PetscCall(Read("0,0\n.5,.1\n1,0", request));
  CHECK_ACCOUNT("3 points joined by lines");
  CHECK_CLOSE(-Area(), 0.05, 1e-15);
  request       = RING;
  request.joins = FB_JOINS_SPLINE;
  PetscCall(Read("x y\n1 0\n0 1\n-1 0\n0 -1", request));
  CHECK(SingularPoints(1) == 0 && OffEllipse((FbVec2){0, 0}, 1, 1) < 0.03);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Polygons(void)
{
  static const char *const squares[] = {"x,y\n3,3\n5,3\n5,5\n3,5", "3 3\n3 5\n5 5\n5 3\n3 3", "3;3\n3;5\n5;5\n5;3",
                                        "Plate\ny,x\n3,4\n3,5\n3,5\n4,5\n5,5\n5,3\n3,3\n3,4"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(squares); i++) {
    PetscCall(Read(squares[i], RING));
    CHECK(Arcs() == 4 && NearestBreak((FbVec2){5, 3}) == 0);
    CHECK_CLOSE(Area(), 4, 1e-13);
  }
  PetscCall(Read("x,y\n0,0\n1,1\n2,0", RING));
  CHECK_CLOSE(Area(), 1, 1e-14);
  PetscCall(Read("x,y\n0,0\n4,0\n4,1\n2,1.2\n0,1", RING)); /* the ridge turns by 11° */
  CHECK_CLOSE(Area(), 4.4, 1e-13);
  REFUSED("0,0\n1,1\n2,0", RING, "header x,y");
  REFUSED("x,y\n0,0\n1,1\n2,2", RING, "encloses no area");
  REFUSED("x,y\n0,0\n1,1\n1,1", RING, "at least 3");
  REFUSED("theta,r\n0,1\n2,1\n2,-1\n4,1", RING, "t.csv:4: the radius -1");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SmoothOutlines(void)
{
  uint64_t seed = 1;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 20; trial++) {
    const int count = 40 + 5 * trial;

    text.length = 0;
    for (int i = 0; i < count; i++) {
      const PetscReal angle = (trial % 2 ? -2 : 2) * PETSC_PI * (i + 0.6 * Random(&seed)) / count;

      Append(&text, "%.12f %.12f\n", 7 + 2 * cos(angle), sin(angle));
    }
    PetscCall(Read(text.bytes, RING));
    CHECK(SingularPoints(1) == 0 && Arcs() == count && Area() > 0);
    CHECK(OffEllipse((FbVec2){7, 0}, 2, 1) < pow(2 * PETSC_PI / count, 4));
  }
  text.length = 0;
  for (int i = 0; i <= 30; i++) Append(&text, "%.9f %.9f\n", sin(PETSC_PI * i / 30), cos(PETSC_PI * i / 30));
  PetscCall(Read(text.bytes, RING));
  CHECK_ACCOUNT("1 spline and 1 line through 31 points, with 2 corners");
  CHECK_CLOSE(Area(), PETSC_PI / 2, 1e-5);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A smooth bed that leans over, given from the middle of its period. */
static PetscErrorCode PeriodicOverhang(void)
{
  PetscFunctionBeginUser;
  text.length = 0;
  for (int i = 0; i < 100; i++) {
    const PetscReal s = 0.4 + i / 100.0;

    Append(&text, "%.10f %.10f\n", s + 0.2 * sin(2 * PETSC_PI * s), 0.3 * sin(2 * PETSC_PI * s) + 1);
  }
  PetscCall(Read(text.bytes, PERIODIC(1)));
  CHECK(SingularPoints(1) == 0);
  CHECK_CLOSE(-Area(), 1, 1e-6);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundedCircles(void)
{
  PetscFunctionBeginUser;
  for (int count = 250; count <= 32000; count *= 2) {
    text.length = 0;
    for (int i = 0; i <= count; i++)
      Append(&text, "%.4f,%.4f\n", 0.3 + cos(2 * PETSC_PI * i / count), sin(2 * PETSC_PI * i / count));
    PetscCall(Read(text.bytes, RING));
    PetscCheck(SingularPoints(1) == 0 && Arcs() <= 32, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s, in %d arcs",
               curve.description, (int)Arcs());
    CHECK_CLOSE(OffEllipse((FbVec2){0.3, 0}, 1, 1), 0, 1e-4);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Even steps round a polygon. They start anew at each vertex, or else miss the vertices. */
static void SamplePolygon(int count, const FbVec2 vertices[], PetscReal step, int hit_vertices)
{
  PetscReal along = step / 3;

  text.length = 0;
  for (int k = 0; k < count; k++) {
    const FbVec2 side = FbPlus(vertices[(k + 1) % count], -1, vertices[k]);

    if (hit_vertices) along = 0;
    while (along < FbNorm(side)) {
      const FbVec2 at = FbPlus(vertices[k], along / FbNorm(side), side);

      Append(&text, "%.4f,%.4f\n", at.x, at.y);
      along += step;
    }
    along -= FbNorm(side);
  }
}

static PetscErrorCode RoundedPolygons(void)
{
  uint64_t seed = 2;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 60; trial++) {
    const int count = 3 + trial % 7;
    FbVec2    vertices[9];

    for (int k = 0; k < count; k++) {
      const PetscReal angle = 2 * PETSC_PI * (k + 0.4 * Random(&seed)) / count;

      vertices[k] = FbScaled(k % 2 && count > 6 ? 0.4 : 1, (FbVec2){cos(angle), sin(angle)});
    }
    SamplePolygon(count, vertices, 5e-4 * pow(30, Random(&seed)), trial % 2);
    PetscCall(Read(text.bytes, RING));
    PetscCheck(Arcs() == count, PETSC_COMM_SELF, PETSC_ERR_PLIB, "polygon %d of %d sides: %s", trial, count,
               curve.description);
    for (int k = 0; k < count; k++) CHECK_CLOSE(NearestBreak(vertices[k]), 0, 3e-4);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Corners of 6°, which only long arms can tell from the rounding. */
static PetscErrorCode SlightCorners(void)
{
  enum { SIDES = 60 };
  FbVec2 vertices[SIDES];

  PetscFunctionBeginUser;
  for (int k = 0; k < SIDES; k++)
    vertices[k] = (FbVec2){cos(0.1 + 2 * PETSC_PI * k / SIDES), sin(0.1 + 2 * PETSC_PI * k / SIDES)};
  SamplePolygon(SIDES, vertices, 1e-3, 0);
  PetscCall(Read(text.bytes, RING));
  CHECK(Arcs() == SIDES);
  CHECK_CLOSE(Area(), SIDES * sin(2 * PETSC_PI / SIDES) / 2, 2e-5);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two finely sampled half circles, and between them straight sides without any points. */
static PetscErrorCode Stadium(void)
{
  PetscFunctionBeginUser;
  text.length = 0;
  for (int side = 1; side >= -1; side -= 2)
    for (int i = 0; i <= 500; i++)
      Append(&text, "%.4f,%.4f\n", side * (1 + sin(PETSC_PI * i / 500)), -side * cos(PETSC_PI * i / 500));
  PetscCall(Read(text.bytes, RING));
  CHECK(strstr(curve.description, "2 splines and 2 lines") && Arcs() < 40);
  CHECK_CLOSE(Area(), 4 + PETSC_PI, 2e-4);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Half the thickness of NACA 0012. The last coefficient is 0.1036 for a sharp trailing edge, and 0.1015 for a blunt. */
static PetscReal Naca(PetscReal x, PetscReal last)
{
  return 0.6 * (0.2969 * sqrt(x) - x * (0.126 + x * (0.3516 - x * (0.2843 - x * last))));
}

static void WriteFoil(int steps, PetscReal last, int lednicer)
{
  text.length = 0;
  Append(&text, "NACA 0012\n");
  if (lednicer) Append(&text, "%d. %d.\n\n", steps + 1, steps + 1);
  for (int side = 1; side >= -1; side -= 2)
    for (int i = side < 0 && !lednicer; i <= steps; i++) {
      const PetscReal x = (1 - cos(PETSC_PI * (side > 0 && !lednicer ? steps - i : i) / steps)) / 2;

      Append(&text, " %.7f %.7f\n", x, side * Naca(x, last));
    }
}

static PetscErrorCode Aerofoils(void)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 12; k++) {
    const int       blunt = k % 2, steps = k < 4 ? 8 : k < 8 ? 80 : 150;
    const PetscReal last = blunt ? 0.1015 : 0.1036;

    WriteFoil(steps, last, k / 2 % 2);
    PetscCall(Read(text.bytes, RING));
    PetscCheck(strstr(curve.description, "aerofoil") && SingularPoints(1) == 1 + blunt && Corners(1) == 1 + blunt,
               PETSC_COMM_SELF, PETSC_ERR_PLIB, "foil %d: %s", k, curve.description);
    CHECK_CLOSE(Area(), 1.2 * (0.2969 * 2 / 3 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 - last / 5),
                steps == 8 ? 1e-3 : 1e-7);
  }
  WriteFoil(8, 0.1036, 1);
  text.bytes[text.length - strlen(" 1.0000000 0.0000000\n")] = '\0';
  REFUSED(text.bytes, RING, "t.csv:2: the aerofoil is to have 9 and 9 points on its sides, and has 9 and 8");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The aerofoil of WriteFoil(), with other text before its rows, after the tenth and after the last. */
static void WriteFoilAmong(int lednicer, const char before[], const char between[], const char after[])
{
  static Text plain;
  const char *rows, *tenth;

  WriteFoil(20, 0.1036, lednicer);
  plain = text;
  tenth = rows = strchr(plain.bytes, '\n') + 1;
  for (int k = 0; k < 10; k++) tenth = strchr(tenth, '\n') + 1;
  text.length = 0;
  Append(&text, "%s%.*s%s%s%s", before, (int)(tenth - rows), rows, between, tenth, after);
}

static PetscErrorCode AerofoilsWithRemarks(void)
{
  static const char *const remarks[][3] = {
      {"", "", ""},
      {"0012 NACA\n", "", ""},
      {"2412\n", "", ""},
      {"63 215 modified\nfrom 2 sources\n", "", ""},
      {"NACA 0012\n-2.0 3.0 -2.5 3.5\n", "", ""},
      {"NACA 0012\n-2.0 3.0 -2.5 3.5 1.0\n", "", "999.0 999.0\n"},
      {"NACA 0012\n", "Lower surface\n", "Thickness: 12 %\n20 nov 2005\n0.038 camber instead of 0.05\n"},
      {"NACA 0012\n", "", "\n0.99976 -0.00015 -> 1.00000 0.00000\nhttp://example.org/a,b\n"}};

  PetscFunctionBeginUser;
  for (int lednicer = 0; lednicer < 2; lednicer++) {
    WriteFoil(20, 0.1036, lednicer);
    PetscCall(Read(text.bytes, RING));

    const PetscReal area = Area();
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(remarks); k++) {
      WriteFoilAmong(lednicer, remarks[k][0], remarks[k][1], remarks[k][2]);
      PetscCall(Read(text.bytes, RING));
      CHECK_ACCOUNT("an aerofoil: a spline through 40 points, with 1 corner");
      CHECK(Area() == area);
    }
  }
  WriteFoilAmong(0, "NACA 0012\n", "O.55 0.05\n", "");
  REFUSED(text.bytes, RING, "t.csv:12: 'O.55'");
  WriteFoilAmong(0, "NACA 0012\n", "0.55\n", "A remark\n");
  REFUSED(text.bytes, RING, "t.csv:12: a number is missing");
  WriteFoilAmong(0, "NACA 0012\n", "", "1.0000 (0.0022)\n");
  REFUSED(text.bytes, RING, "t.csv:43: '(0.0022)'");
  WriteFoilAmong(0, "Wing and flap\n-2 3 -2.5 3.5\n", "", "999.0 999.0\n1.3 -0.1\n1.1 0\n1.3 -0.11\n");
  REFUSED(text.bytes, RING, "t.csv:44: a second element");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A thin section whose blunt base is closed by two lines to (1, 0). Its nose turns by over 35° at one point. */
static PetscErrorCode AerofoilWithClosedBase(void)
{
  PetscFunctionBeginUser;
  text.length = 0;
  for (int i = 0; i <= 96; i++) {
    const PetscReal x = (1 + cos(PETSC_PI * i / 48)) / 2;

    Append(&text, "%.6f %.6f\n", x, i % 96 ? (i < 48 ? 1 : -1) * (Naca(x, 0.1036) / 2 + 1e-3 * x) : 0);
  }
  PetscCall(Read(text.bytes, RING));
  CHECK_ACCOUNT("an aerofoil: 1 spline and 2 lines through 96 points, with 3 corners");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The thickness falls as (1 - x)³, so one spline through these few points crosses itself. So do the sides of the second
   file, of which one ends a digit too far. */
static PetscErrorCode AerofoilsWithThinTails(void)
{
  PetscFunctionBeginUser;
  for (int overshoots = 0; overshoots < 2; overshoots++) {
    text.length = 0;
    for (int i = -12; i <= 12; i++) {
      const PetscReal x = PetscSqr(i / 12.0), half = 0.2 * sqrt(x) * pow(1 - x, overshoots ? 1 : 3.5);

      Append(&text, "%.6f %.6f\n", x + (overshoots && i == 12 ? 1e-5 : 0), 0.3 * x * (1 - x) + (i < 0 ? half : -half));
    }
    PetscCall(Read(text.bytes, RING));
    CHECK(strstr(curve.description, "aerofoil") && Corners(1) <= (overshoots ? 1 : 5));
    CHECK(FbCross(FbPlus(At(1e-4), -1, At(0)), FbPlus(At(1 - 1e-4), -1, At(0))) > 0); /* the upper side is above */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Beds, ChosenJoins, Polygons, SmoothOutlines, PeriodicOverhang, RoundedCircles, RoundedPolygons, SlightCorners,
          Stadium, Aerofoils, AerofoilsWithRemarks, AerofoilWithClosedBase, AerofoilsWithThinTails, Forget)
