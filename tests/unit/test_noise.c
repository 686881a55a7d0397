/* Points with noise are fitted within it, and exact points are not. */
#include "curves.h"

static Text     text;
static uint64_t seed = 1;

/* Box and Muller's method. */
static PetscReal Normal(void)
{
  const PetscReal radius = sqrt(-2 * log(1 - Random(&seed)));

  return radius * cos(2 * PETSC_PI * Random(&seed));
}

static FbVec2 Scattered(FbVec2 at, PetscReal deviation)
{
  at.x += deviation * Normal();
  at.y += deviation * Normal();
  return at;
}

static FbVec2 Polar(PetscReal radius, PetscReal angle)
{
  return (FbVec2){radius * cos(angle), radius * sin(angle)};
}

static void Start(const char header[])
{
  text.length = 0;
  Append(&text, "%s\n", header);
}

static void Add(FbVec2 at)
{
  Append(&text, "%.10g,%.10g\n", at.x, at.y);
}

/* The distance that the description gives, or 0. */
static PetscReal Stated(void)
{
  const char *phrase = strstr(curve.description, "fitted within ");

  return phrase ? strtod(phrase + strlen("fitted within "), NULL) : 0;
}

/* The point at a share of the length of a broken line. */
static FbVec2 Along(int count, const FbVec2 vertices[], PetscReal share)
{
  PetscReal rest = 0;
  int       k    = 1;

  for (int l = 1; l < count; l++) rest += share * FbSeparation(vertices[l - 1], vertices[l]);
  for (; k < count - 1 && rest > FbSeparation(vertices[k - 1], vertices[k]); k++)
    rest -= FbSeparation(vertices[k - 1], vertices[k]);
  return FbPlus(vertices[k - 1], rest / FbSeparation(vertices[k - 1], vertices[k]),
                FbPlus(vertices[k], -1, vertices[k - 1]));
}

static const struct {
  int       count;
  PetscReal deviation;
} scans[] = {{500, 1e-4}, {500, 5e-3}, {1000, 1e-3}, {2000, 1e-4}, {2000, 3e-3}};

enum { SCANS = PETSC_STATIC_ARRAY_LENGTH(scans) };

/* The fit averages the noise, so it is closer to the ellipse than the points are. */
static PetscErrorCode Ellipses(void)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 2 * SCANS; k++) {
    const int       count     = scans[k / 2].count;
    const PetscReal deviation = scans[k / 2].deviation;
    FbCurveRequest  request   = RING;

    request.tolerance = k % 2 ? 0.03 : 0;
    Start("x,y");
    for (int i = 0; i < count; i++) {
      const FbVec2 at = Polar(1, 2 * PETSC_PI * i / count);

      Add(Scattered((FbVec2){1000 + 1.5 * at.x, at.y}, deviation));
    }
    PetscCall(Read(text.bytes, request));
    PetscCheck(SingularPoints(1) == 0 && Arcs() <= (k % 2 ? 16 : 48), PETSC_COMM_SELF, PETSC_ERR_PLIB, "scan %d: %s", k,
               curve.description);
    CHECK_CLOSE(OffEllipse((FbVec2){1000, 0}, 1.5, 1), 0, k % 2 ? request.tolerance / 2 : 1.5 * deviation);
    CHECK(k % 2 ? Stated() == request.tolerance : Stated() > 2.5 * deviation && Stated() < 5 * deviation);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each error is the sum of four, of which the next point shares three. */
static PetscErrorCode SharedErrors(void)
{
  FbVec2 errors[4] = {{0, 0}};

  PetscFunctionBeginUser;
  Start("x,y");
  for (int i = 0; i < 2000; i++) {
    FbVec2 at = Polar(1, 2 * PETSC_PI * i / 2000);

    errors[i % 4] = Scattered((FbVec2){0, 0}, 5e-4);
    for (int k = 0; k < 4; k++) at = FbPlus(at, 1, errors[k]);
    Add(at);
  }
  PetscCall(Read(text.bytes, RING));
  CHECK(SingularPoints(1) == 0 && Arcs() <= 32);
  CHECK_CLOSE(OffEllipse((FbVec2){0, 0}, 1, 1), 0, 1.5e-3);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Outliers(void)
{
  PetscFunctionBeginUser;
  Start("x,y");
  for (int i = 0; i < 1000; i++)
    Add(Scattered(Polar(i == 300 ? 1.05 : i == 700 ? 0.98 : 1, 2 * PETSC_PI * i / 1000), 1e-3));
  PetscCall(Read(text.bytes, RING));
  CHECK_CLOSE(OffEllipse((FbVec2){0, 0}, 1, 1), 0, 1.5e-3);
  CHECK_CLOSE(Stated(), 0.05, 4e-3);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CornersStay(void)
{
  static const FbVec2 ell[] = {{0, 0}, {2, 0.2}, {1.9, 1.2}, {0.9, 1.1}, {0.8, 2.1}, {-0.2, 2}, {0, 0}};

  PetscFunctionBeginUser;
  for (int k = 0; k < SCANS; k++) {
    Start("x,y");
    for (int i = 0; i < scans[k].count; i++)
      Add(Scattered(Along(7, ell, fmod(0.1 * k + (PetscReal)i / scans[k].count, 1)), scans[k].deviation));
    PetscCall(Read(text.bytes, RING));
    PetscCheck(Corners(1) == 6, PETSC_COMM_SELF, PETSC_ERR_PLIB, "scan %d: %s", k, curve.description);
    for (int v = 0; v < 6; v++) CHECK_CLOSE(NearestBreak(ell[v]), 0, 1.5 * scans[k].deviation);
  }
  Start("x,y"); /* half a disc, whose straight side has no points */
  for (int i = 0; i <= 800; i++) Add(Scattered(Polar(1, PETSC_PI * i / 800), 1e-3));
  PetscCall(Read(text.bytes, RING));
  CHECK(strstr(curve.description, "1 spline and 1 line") && Corners(1) == 2);
  CHECK_CLOSE(Area(), PETSC_PI / 2, 4e-3);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beds, periodic beds and radii stay graphs. The closing point has a noise of its own. */
static PetscErrorCode Graphs(void)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 3 * SCANS; k++) {
    const int            count     = scans[k / 3].count;
    const FbCurveRequest request   = k % 3 == 0 ? STRIP(2) : k % 3 == 1 ? PERIODIC(2) : RING;
    const PetscReal      deviation = scans[k / 3].deviation, wavenumber = 4 * PETSC_PI / request.span;

    Start(request.ring ? "theta,r" : "x,y");
    for (int i = 0; i <= count; i++) {
      const PetscReal x = request.span * i / count;

      Add((FbVec2){x, 1 + 0.1 * sin(wavenumber * x) + deviation * Normal()});
    }
    PetscCall(Read(text.bytes, request));
    PetscCheck(curve.count && Stated() > 2 * deviation, PETSC_COMM_SELF, PETSC_ERR_PLIB, "scan %d: %s", k,
               curve.description);
    for (PetscInt i = 0; i < curve.count; i++)
      CHECK_CLOSE(curve.values[i], 1 + 0.1 * sin(wavenumber * curve.abscissae[i]), 2 * deviation);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The noise in x takes the rows back and forth. */
static PetscErrorCode BedsWithCorners(void)
{
  static const FbVec2 bar[] = {{0, 0}, {0.5, 0}, {0.8, 0.3}, {1.3, 0.3}, {1.3, 0}, {2, 0}};

  PetscFunctionBeginUser;
  for (int periodic = 0; periodic < 2; periodic++) {
    Start("x,y");
    for (int i = 0; i <= 1500; i++) Add(Scattered(Along(6, bar, i / 1500.0), i % 1500 ? 1e-3 : 0));
    PetscCall(Read(text.bytes, periodic ? PERIODIC(2) : STRIP(2)));
    CHECK(Corners(0) == 4);
    for (int v = 1; v < 5; v++) CHECK_CLOSE(NearestBreak(bar[v]), 0, 1e-3);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A circle of 120 pixels, with every pixel or only the ends of their runs. */
static PetscErrorCode Staircases(void)
{
  enum { SAMPLES = 20000 };

  PetscFunctionBeginUser;
  for (int k = 0; k < 4; k++) {
    const PetscReal pitch = k % 2 ? 1 : 25.4 / 96;
    FbVec2          last = {120, 0}, way = {0, 0};

    Start("x,y");
    for (int i = 1; i <= SAMPLES; i++) {
      const FbVec2 exact = Polar(120, 2 * PETSC_PI * i / SAMPLES), pixel = {round(exact.x), round(exact.y)};
      const FbVec2 step = FbPlus(pixel, -1, last);

      if (FbNorm(step) == 0) continue;
      if (k < 2 || FbSeparation(step, way) > 0) Add(FbScaled(pitch, last));
      last = pixel;
      way  = step;
    }
    PetscCall(Read(text.bytes, RING));
    PetscCheck(SingularPoints(1) == 0 && Arcs() <= 16 && Stated() > 0, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%d: %s", k,
               curve.description);
    CHECK_CLOSE(120 * OffEllipse((FbVec2){0, 0}, 120 * pitch, 120 * pitch), 0, 0.4);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Even teeth, and teeth of random heights, however far below the tolerance. */
static PetscErrorCode TeethStay(void)
{
  FbCurveRequest request = RING;

  PetscFunctionBeginUser;
  request.tolerance = 0.1;
  for (int k = 0; k < 6; k++) {
    const int period = k % 3 == 2 ? 4 : 2;

    Start("x,y");
    for (int i = 0; i < 600; i++) {
      const PetscReal height = (k < 3 ? 0.02 : 0.05) * (k % 3 == 1 ? 0.5 + Random(&seed) : 1);

      Add(Polar(1 + (2 * (i % period) < period ? height : -height), 2 * PETSC_PI * i / 600));
    }
    PetscCall(Read(text.bytes, request));
    CHECK_ACCOUNT("600 points joined by lines");
  }
  Start("x,y"); /* a comb as high as the last digit */
  for (int i = 0; i < 400; i++) Add((FbVec2){0.01 * floor((i + 1) / 2.0), 0.01 * (i / 2 % 2)});
  PetscCall(Read(text.bytes, STRIP(2)));
  CHECK_ACCOUNT("400 points joined by lines");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A bed of many sines, the shortest of 12 points; and a noisy one whose joins were chosen. */
static PetscErrorCode PointsThatAreKept(void)
{
  enum { COUNT = 601 };
  PetscReal heights[COUNT] = {0};

  PetscFunctionBeginUser;
  for (int k = 1; k <= 50; k++) {
    const PetscReal phase = 2 * PETSC_PI * Random(&seed);

    for (int i = 0; i < COUNT; i++) heights[i] += 0.02 / k * sin(2 * PETSC_PI * k * i / (COUNT - 1) + phase);
  }
  for (int joins = FB_JOINS_AUTO; joins <= FB_JOINS_LINES; joins++) {
    FbCurveRequest request = STRIP(2);

    request.joins = (FbJoins)joins;
    Start("x,y");
    for (int i = 0; i < COUNT; i++) {
      if (joins != FB_JOINS_AUTO) heights[i] += 1e-3 * Normal();
      Add((FbVec2){2.0 * i / (COUNT - 1), heights[i]});
    }
    PetscCall(Read(text.bytes, request));
    CHECK_ACCOUNT(joins == FB_JOINS_LINES ? "601 points joined by lines" : "a spline through 601 points");
    for (int i = 0; i < COUNT; i++) CHECK_CLOSE(curve.shape ? At(Break(i)).y : curve.values[i], heights[i], 1e-10);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TracedPolyline(void)
{
  PetscFunctionBeginUser;
  Start("0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n90\n500\n70\n1");
  for (int i = 0; i < 500; i++) {
    const FbVec2 at = Scattered(Polar(1, 2 * PETSC_PI * i / 500), 5e-3);

    Append(&text, "10\n%.6f\n20\n%.6f\n", at.x, at.y);
  }
  Append(&text, "0\nENDSEC\n0\nEOF\n");
  PetscCall(Read(text.bytes, RING));
  CHECK(SingularPoints(1) == 0 && Stated() > 0.01 && Stated() < 0.025);
  CHECK_CLOSE(OffEllipse((FbVec2){0, 0}, 1, 1), 0, 5e-3);
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Ellipses, SharedErrors, Outliers, CornersStay, Graphs, BedsWithCorners, Staircases, TeethStay,
          PointsThatAreKept, TracedPolyline, Forget)
