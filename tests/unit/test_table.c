#include "files.h"
#include "io/table.h"

static PetscInt   count;
static PetscReal *x, *y;

static PetscErrorCode Read(const char text[], PetscReal upper, PetscBool periodic)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(x));
  PetscCall(PetscFree(y));
  ON_RANK_0(Store("t.csv", text, strlen(text)));
  PetscCall(FbTableRead(WORLD, "-test", "t.csv", 0, upper, periodic, &count, &x, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define REFUSED(text, upper, periodic, phrase)                                                                         \
  CHECK_RAISES(Read(text, upper, periodic), PETSC_ERR_FILE_UNEXPECTED, phrase)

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
                                      "x,y,normal_x,normal_y,curvature\n0,2,0,1,0\n0.25,-1.5,0,1,0\n1,0.125,0,1,0\n"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(forms); i++) {
    PetscCall(Read(forms[i], 1, PETSC_FALSE));
    PetscCheck(count == 3 && x[0] == 0 && x[1] == 0.25 && x[2] == 1 && y[0] == 2 && y[1] == -1.5 && y[2] == 0.125,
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
      {"0,1\n0.5,1\n\n0.5,2\n1,1", "t.csv:4: the abscissa 0.5 repeats that of line 2"},
      {"0,1\n0.6,1\n0.4,2\n1,1", "t.csv:3: the abscissa 0.4 is out of order"},
      {"0,1\n0.01,1\n0.99,1\n1,1", "t.csv:3: there is a gap from 0.01 to 0.99"},
      {"0.1,1\n1,1", "t.csv:1: the table runs from 0.1 to 1 and does not cover"},
      {"0.999,1\n0,1", "t.csv:1: the table runs from 0 to 0.999 and does not cover"}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) REFUSED(cases[i][0], 1, PETSC_FALSE, cases[i][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundedEnds(void)
{
  PetscFunctionBeginUser;
  PetscCall(Read("0 1\n3.1415 2", PETSC_PI, PETSC_FALSE));
  CHECK(count == 2);
  PetscCall(Read("-1 1\n1 2\n5 2", PETSC_PI, PETSC_FALSE));
  CHECK(count == 3);
  REFUSED("0 1\n3 2", PETSC_PI, PETSC_FALSE, "does not cover");
  REFUSED("0 1\n3.14000 2", PETSC_PI, PETSC_FALSE, "does not cover");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Periodic(void)
{
  static const char *const rings[] = {"0 1\n2.09 2\n4.19 3\n6.2832 1", "0 1\n2.09 2\n4.19 3\n6.28 1",
                                      "0 1\n2.09 2\n4.19 3", "3.142 1\n1 3\n-1 2\n-3.142 1"};
  const PetscReal          turn    = 2 * PETSC_PI;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(rings); i++) {
    PetscCall(Read(rings[i], turn, PETSC_TRUE));
    CHECK(count == 3 && y[0] == 1 && y[1] == 2 && y[2] == 3);
  }
  REFUSED("0 1\n2 2\n4 3\n6.2832 1.01", turn, PETSC_TRUE, "t.csv:4: the curve is periodic");
  REFUSED("0 1\n120 2\n240 3", turn, PETSC_TRUE, "radians");
  REFUSED("0 1\n1 2\n2 3\n3 1", turn, PETSC_TRUE, "does not cover one period");
  REFUSED("0 1\n3 2\n6.2832 1", turn, PETSC_TRUE, "at least 3");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TooManyRows(void)
{
  enum { ROWS = 1000001 };
  static char text[4 * ROWS + 1];

  PetscFunctionBeginUser;
  for (size_t i = 0; i + 1 < sizeof text; i++) text[i] = "0;1\n"[i % 4];
  REFUSED(text, 1, PETSC_FALSE, "t.csv:1000001: a table can have at most");
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Forms, Mistakes, RoundedEnds, Periodic, TooManyRows)
