#include "curves.h"

/* A layer over 0 <= x <= 2 and 0 <= y <= 1. */
#define LAYER                 ((FbCurveRequest){.span = 2, .width = 1})
#define PERIODIC_IN_X(length) ((FbCurveRequest){.periodic = PETSC_TRUE, .span = (length), .width = 1})

#define ROWS "0,0,1\n0,1,2\n1,0,3\n1,1,4\n2,0,5\n2,1,6.5\n"
#define ESRI "ncols 3\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1\nNODATA_value -1\n"

static PetscErrorCode AllFormsGiveOneGrid(void)
{
  static const char *const texts[] = {
      ROWS, "x,y,z\n" ROWS, "Survey 12 of 2024, x y z\n3 2\n\nE,N,H\nm,m,m\n" ROWS,
      "2 1 6.5\n0 1 2\n1 0 3\n0 0 1\n# again\n2.0000001\t0\t5\n1 1 4",
      "\xEF\xBB\xBFz [m];y [m];x [m]\r\n1;0;0\r\n2;1;0\r\n3;0;1\r\n4;1;1\r\n5;0;2\r\n6,5;1;2\r\n;;\r\n",
      "bed northing easting\n1,0,0\n2,1,0\n3,0,1\n4,1,1\n5,0,2\n6.5,1,2\n",
      "id,x,y,z,note\nA,0,0,1,a\nB,0,1,2,a\nC,1,0,3,a\nD,1,1,4,a\nE,2,0,5,a\nF,2,1,6.5,a\n",
      "# northing easting elevation\n0 0 1\n1 0 2\n0 1 3\n1 1 4\n0 2 5\n1 2 6.5\n",
      "# y [m] x [m] z [m]\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n0,2,5\n1,2,6.5\n",
      "N,E,H\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n0,2,5\n1,2,6.5\n", "# y against x\n" ROWS,
      ",y,x,bed\n0,0,0,1\n1,1,0,2\n2,0,1,3\n3,1,1,4\n4,0,2,5\n5,1,2,6.5\n",
      "x_err,x,y,z,note\n9,0,0,1,\n9,0,1,2,a b\n9,1,0,3,\n9,1,1,4,\n9,2,0,5,\n9,2,1,6.5,\n",
      "id x y z\n#1 0 0 1\n#2 0 1 2\n#3 1 0 3\n#4 1 1 4\n#5 2 0 5\n#6 2 1 6.5\n",
      /* no heights outside the base */
      "x,y,z\n-1,0,\n-1,1,NA\n" ROWS "3,0,-9999\n3,1,2\n0,2,7\n", "-1,0,nan\n-1,1,1.70141e38\n" ROWS,
      "ncols 4\nnrows 3\nxllcorner -0.5\nyllcorner -0.5\ncellsize 1\n-9999 5 5 5\n2 4 6.5 -9999\n1 3 5 7\n",
      "ncols 4\nnrows 2\nxllcenter -1\nyllcenter 0\ncellsize 1\nnodata_value nan\nnan 2 4 6.5\nnan 1 3 5\n",
      "ncols 4\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1\nnodata_value -3.4028234663852886e+38\n2 4 6.5 "
      "-3.402823e+38\n1 3 5 7\n",
      ESRI "2 4 6.5\n1 3 5\n",
      "A title\nNROWS 2\nNCOLS 3\nXLLCORNER -0,5\nYLLCORNER -0,5\nDX 1\nDY 1\n 2 4\n 6,5 1 3 5",
      ESRI "2, 4, 6.5\n1, 3, 5\n"};
  const FbSoundings *read = &curve.soundings;

  PetscFunctionBeginUser;
  for (size_t t = 0; t < PETSC_STATIC_ARRAY_LENGTH(texts); t++) {
    PetscCall(Read(texts[t], LAYER));
    CHECK_ACCOUNT("a spline through 3 x 2 soundings");
    for (int k = 0; k < 6; k++)
      CHECK(read->coordinates[0][k / 2] * 2 + read->coordinates[1][k % 2] == k &&
            read->heights[k] == (k < 5 ? k + 1 : 6.5));
  }
  PetscCall(Forget());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FitsTheBase(void)
{
  PetscFunctionBeginUser;
  PetscCall(Read(ROWS, PERIODIC_IN_X(3)));
  CHECK(curve.soundings.count[0] == 3);
  PetscCall(Read(ROWS "3,0,1\n3,1,2\n", PERIODIC_IN_X(3)));
  CHECK(curve.soundings.count[0] == 3 && curve.soundings.heights[5] == 6.5);
  REFUSED(ROWS "3,0,1\n3,1,2.1\n", PERIODIC_IN_X(3), "t.csv:8: the bed is periodic in x");
  REFUSED(ROWS, PERIODIC_IN_X(5), "does not cover one period");
  REFUSED(ROWS, PERIODIC_IN_X(1.5), "exceeds one period");
  REFUSED(ROWS, ((FbCurveRequest){.span = 2, .width = 1.1}), "y = 0 to 1 and does not cover the domain, 0 to 1.1");
  PetscCall(Read(ESRI "2 4 6\n1 3 5\n", ((FbCurveRequest){.span = 2.5, .width = 1.5}))); /* its cells reach so far */
  REFUSED(ESRI "2 4 6\n1 3 5\n", ((FbCurveRequest){.span = 2.6, .width = 1}), "check -fb_length");
  REFUSED("0,0,1\n2,0,1\n", LAYER, "at least 2 distinct values of y");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FlawsHaveTheirPlace(void)
{
  PetscFunctionBeginUser;
  REFUSED("0,0,1\n0,1,2\n1,1,4\n2,0,5\n2,1,6\n", LAYER, "t.csv:3: the grid has a hole at (x, y) = (1, 0)");
  REFUSED("0,0,1\n0,1,2\n1,0,3\n1,1,4\n2,0,5\n", LAYER, "hole at (x, y) = (2, 1)");
  REFUSED(ROWS "1,0,7\n", LAYER, "t.csv:7: the point (x, y) = (1, 0) is on line 3 already");
  REFUSED(ROWS "1,0.4,7\n", LAYER, "t.csv:7: no other point has y = 0.4");
  REFUSED("0,0,1\n0,1,2\n2,0,-9999\n2,1,2\n", LAYER, "t.csv:3: the height -9999 at (x, y) = (2, 0) stands for no data");
  REFUSED(ROWS "3,0,deep\n", LAYER, "t.csv:7: 'deep' is not a finite number");
  REFUSED(ROWS "3,0\n", LAYER, "t.csv:7: '3,0' has 2 columns, not 3");
  REFUSED("0,0,NaN\n0,1,\n1,0,3\n1,1,4\n2,0,5\n2,1,6\n", LAYER, "t.csv:1: there is no height at (x, y) = (0, 0)");
  REFUSED("x,y,z\n0,0,\n0,1,\n2,0,\n2,1,\n", LAYER, "t.csv:2: there is no height at (x, y) = (0, 0)");
  REFUSED("# x y depth\n" ROWS, LAYER, "z counts upward");
  REFUSED("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n-9000 -9999\n-9900 -9500\n", LAYER,
          "t.csv:6: the height -9999 at (x, y) = (1.5, 1.5) stands for no data");
  REFUSED("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nnodata_value 0.1\n1 0.100000001\n2 3\n", LAYER,
          "t.csv:7: the height 0.100000001 at");
  REFUSED("x,y,z\n#N/A,0,1\n" ROWS, LAYER, "t.csv:2: '#N/A' is not a finite number");
  REFUSED("x,y,depth\n" ROWS, LAYER, "z counts upward");
  REFUSED("0 0 1 7\n0 1 2 7\n", LAYER, "put a header with x, y and z");
  REFUSED(ESRI "2 4 6\n1 -1 5\n", LAYER, "t.csv:8: the height -1 at (x, y) = (1, 0) stands for no data");
  REFUSED(ESRI "2 4 6\n1 3\n", LAYER, "ends after 5 of its 3 x 2 heights");
  REFUSED(ESRI "2 4 6\n1 3 5 7\n", LAYER, "more than its 3 x 2 heights");
  REFUSED("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\n1 2 3\n", LAYER, "without cellsize");
  REFUSED(ESRI "2 4 6\n1 3 5\n", STRIP(2), "-fb_width");
  PetscCall(Read("0,0,-990\n0,1,-999\n2,0,-1003\n2,1,-995\n", LAYER)); /* among its like, it is a height */
  PetscCall(Forget());
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Seeded grids with empty cells round the base: what is kept covers it, and has the file's heights in their places. */
static PetscErrorCode GapsOutsideAreCutOff(void)
{
  enum { SIDE = 9, FIRST = -3 };
  static Text        text;
  const FbSoundings *read = &curve.soundings;
  uint64_t           seed = 1;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 40; trial++) {
    text.length = 0;
    if (trial % 2)
      Append(&text, "ncols %d\nnrows %d\nxllcenter %d\nyllcenter %d\ncellsize 1\n", SIDE, SIDE, FIRST, FIRST);
    for (int k = 0; k < SIDE * SIDE; k++) {
      const int x = FIRST + k % SIDE, y = FIRST + SIDE - 1 - k / SIDE;
      const int empty = (x < 0 || x > 2 || y < 0 || y > 1) && Random(&seed) < 0.01 * trial;

      if (trial % 2) Append(&text, "%d\n", empty ? -9999 : 10 * x + y);
      else if (!empty) Append(&text, "%d %d %d\n", x, y, 10 * x + y);
    }
    PetscCall(Read(text.bytes, LAYER));
    CHECK(trial || (read->count[0] == SIDE && read->count[1] == SIDE));
    for (int d = 0; d < 2; d++)
      CHECK(read->coordinates[d][0] <= 0 && read->coordinates[d][read->count[d] - 1] >= 2 - d);
    for (PetscInt k = 0; k < read->count[0] * read->count[1]; k++)
      CHECK(read->heights[k] ==
            10 * read->coordinates[0][k / read->count[1]] + read->coordinates[1][k % read->count[1]]);
  }
  PetscCall(Forget());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ACurveIsDrawnOut(void)
{
  PetscFunctionBeginUser;
  PetscCall(Read("0,1\n1,1.1\n2,1\n", LAYER));
  CHECK(curve.count == 3 && !curve.soundings.heights);
  PetscCall(Read(",x,y\n0,0,1\n1,1,1.1\n2,2,1\n", LAYER));
  CHECK(curve.count == 3 && !curve.soundings.heights);
  PetscCall(Read("x,y,normal_x,normal_y\n0,1,0,1\n1,1.1,0,1\n2,1,0,1\n", LAYER));
  CHECK(curve.count == 3 && !curve.soundings.heights);
  PetscCall(Forget());
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(AllFormsGiveOneGrid, FitsTheBase, FlawsHaveTheirPlace, GapsOutsideAreCutOff, ACurveIsDrawnOut)
