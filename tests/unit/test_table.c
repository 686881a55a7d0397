#include "curves.h"

static PetscErrorCode Forms(void)
{
  static const char *const forms[] = {"0,2\n0.25,-1.5\n1,0.125",
                                      "Survey 2024\n\nx [m], y [m]\n0, 2\n.25, -1.5 # dip\n,\n1., +1.25E-1\n",
                                      "\xEF\xBB\xBFWeg;H\xF6he\r\n0;2\r\n0,25;\u22121,5\r\n1;0,125\r\n;\r\n",
                                      "% made by a script\n  1.0D0\t0.125\n 0.25   -1.5\n// last\n0 2\n",
                                      "0\t2\r0,25\t-1,5\r1\t0,125\r",
                                      "\"x\",\"y\"\n\"0\",\"2\"\n\"0,25\",\"-1,5\"\n\"1\",\"0,125\"\n",
                                      "| x | y |\n|---|---|\n| 0 | 2 |\n| 0.25 | -1.5 |\n| 1 | 0.125 |\n",
                                      "depth,X (m)\n2,0\n-1.5,0.25\n0.125,1\n",
                                      "```\n,0,2,sure\n,0.25,-1.5,\n,1,0.125,a guess\n```\n",
                                      "# y x\n2 0\n-1.5 0.25\n0.125 1\n",
                                      "# A survey\n# columns: bed [m] x [m]\n# ------\n\n2,0\n-1.5,0.25\n0.125,1\n",
                                      "% northing, easting\n2 0\n-1.5 0.25\n0.125 1\n",
                                      "y,x\nm,m\n2,0\n-1.5,0.25\n0.125,1\n",
                                      "# y x\nA title\n0 2\n0.25 -1.5\n1 0.125\n",
                                      "# versus x\n0 2\n0.25 -1.5\n1 0.125\n",
                                      "x y\n# y x\n0 2\n0.25 -1.5\n1 0.125\n",
                                      ",bed,x\n0,2,0\n1,-1.5,0.25\n2,0.125,1\n",
                                      "\"y\" \"x\"\n\"1\" 2 0\n\"2\" -1.5 0.25\n\"3\" 0.125 1\n",
                                      "name,y,x\n#1,2,0\nPier 2,-1.5,0.25\n3,0.125,1\n",
                                      "x,y,note\n0,2,\n0.25,-1.5,\"a dip, #2\"\n1,0.125\n",
                                      "x,y,normal_x,normal_y,curvature\n0,2,0,1,0\n0.25,-1.5,0,1,0\n1,0.125,0,1,0\n"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(forms); i++) {
    PetscCall(Read(forms[i], STRIP(1)));
    PetscCheck(curve.count == 3 && curve.abscissae[0] == 0 && curve.abscissae[1] == 0.25 && curve.abscissae[2] == 1 &&
                   curve.values[0] == 2 && curve.values[1] == -1.5 && curve.values[2] == 0.125,
               PETSC_COMM_SELF, PETSC_ERR_PLIB, "misread:\n%s", forms[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mistakes(void)
{
  static const char *const cases[][2] = {
      {"", "t.csv:1: the file ends without"},
      {"x,y\n0,1\n", "t.csv:2: the curve needs at least 2"},
      {"0,1\n0.5,\n1,1", "t.csv:2: a number is missing"},
      {"0 1\n0,5\n1 1", "t.csv:2: a number is missing"},
      {"0,1\n0.5,nan\n1,1", "t.csv:2: 'nan' is not"},
      {"0,1\n0.5,1e999\n1,1", "t.csv:2: '1e999' is not"},
      {"0,1\n#N/A,2\n1,1", "t.csv:2: '#N/A' is not"},
      {"x,y\n-1,n/a\n0,1\n1,1", "t.csv:2: 'n/a' is not"},
      {"x,y\nNaN,3\n0,1\n1,1", "t.csv:2: 'NaN' is not"},
      {"0,1\n1,1\nTotal,2", "t.csv:3: 'Total' is not"},
      {"0,0,1,5\n1,0,1,5", "t.csv:1: '0,0,1,5' has 4 columns"},
      {"x,y,z\n0,0,1\n1,0,1", "t.csv:2: '0,0,1' has 3 columns"},
      {"0 1\n1 1.5 e-3", "t.csv:2: '1 1.5 e-3' has 3 columns"},
      {"0;0.5\n1;1,250", "points (line 1) and commas (line 2)"},
      {"0;1,500\n1;1,250", "t.csv:1: the comma could mark"},
      {"0,1\n0.6,1.1\n0.4,1.05\n1,1.2", "t.csv:3: the abscissa 0.4 is out of order"},
      {"0.5,1\n0,2\n1,3\n0.7,1", "t.csv:2: the abscissa 0 is out of order"},
      {"0,1\n0.5,1e200\n1,1", "t.csv:2: a number is larger"},
      {"0.1,1\n1,1", "t.csv:1: the table runs from 0.1 to 1 and does not cover"},
      {"0.999,1\n0,1", "t.csv:1: the table runs from 0 to 0.999 and does not cover"}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) REFUSED(cases[i][0], STRIP(1), cases[i][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundedEnds(void)
{
  PetscFunctionBeginUser;
  PetscCall(Read("0 1\n3.1415 2", STRIP(PETSC_PI)));
  CHECK(curve.count == 2);
  PetscCall(Read("-1 1\n1 2\n5 2", STRIP(PETSC_PI)));
  CHECK(curve.count == 3);
  REFUSED("0 1\n3 2", STRIP(PETSC_PI), "does not cover");
  REFUSED("0 1\n3.14000 2", STRIP(PETSC_PI), "does not cover");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Periodic(void)
{
  static const char *const rings[] = {"0 1\n2.09 2\n4.19 3\n6.2832 1", "0 1\n2.09 2\n4.19 3\n6.28 1",
                                      "0 1\n2.09 2\n4.19 3", "3.142 1\n1 3\n-1 2\n-3.142 1"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(rings); i++) {
    PetscCall(Read(rings[i], RING));
    CHECK(curve.count == 3 && curve.values[0] == 1 && curve.values[1] == 2 && curve.values[2] == 3);
  }
  REFUSED("0 1\n2 2\n4 3\n6.2832 1.01", RING, "t.csv:4: the curve is periodic");
  REFUSED("0 1\n120 2\n240 3", RING, "radians");
  REFUSED("0 1\n1 2\n2 3\n3 1", RING, "does not cover one period");
  REFUSED("0 1\n3 2\n6.2832 1", RING, "at least 3");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Coarse tables of smooth curves keep their one spline. Four steps of a wave may be the corners of a trench. */
static PetscErrorCode SmoothGraphs(void)
{
  static Text text;

  PetscFunctionBeginUser;
  for (int steps = 5; steps <= 40; steps++)
    for (int k = 0; k < 16; k++) {
      const PetscReal phase = PETSC_PI * (k % 8) / 8;

      text.length = 0;
      for (int i = 0; i <= steps; i++)
        Append(&text, "%.6f %.5f\n", (double)i / steps, 0.1 * cos(2 * PETSC_PI * (i % steps) / steps + phase));
      PetscCall(Read(text.bytes, k < 8 ? PERIODIC(1) : STRIP(1)));
      PetscCheck(curve.count == steps + (k >= 8), PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s:\n%s", curve.description,
                 text.bytes);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CommentNamesPolarColumns(void)
{
  PetscFunctionBeginUser;
  PetscCall(Read("# r theta\n1 0\n2 2.09\n3 4.19\n", RING));
  CHECK(curve.count == 3 && curve.abscissae[1] == 2.09 && curve.values[1] == 2);
  PetscCall(Read("# x y\n0 1\n2.09 2\n4.19 1\n", RING));
  CHECK_CLOSE(Area(), 4.19 / 2, 1e-12);
  PetscCall(Read("# angle 5\n0 0\n2 0\n1 1\n", RING));
  CHECK_CLOSE(Area(), 1, 1e-12);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TooManyRows(void)
{
  enum { ROWS = 1000001 };
  static char text[4 * ROWS + 1];

  PetscFunctionBeginUser;
  for (size_t i = 0; i + 1 < sizeof text; i++) text[i] = "0;1\n"[i % 4];
  REFUSED(text, STRIP(1), "t.csv:1000001: a table can have at most");
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Forms, Mistakes, RoundedEnds, Periodic, SmoothGraphs, CommentNamesPolarColumns, TooManyRows, Forget)
