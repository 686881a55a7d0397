/* Tables with named columns, as the probes are. */
#include "files.h"
#include "io/table/columns.h"

static FbNamedColumns table;

static PetscErrorCode Read(const char text[])
{
  PetscFunctionBeginUser;
  PetscCall(FbColumnsDestroy(&table));
  ON_RANK_0(Store("t.csv", text, strlen(text)));
  PetscCall(FbColumnsRead((FbFile){WORLD, "-test", "t.csv"}, "xyt", 2, &table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllFormsGiveTwoPoints(void)
{
  static const char *const forms[] = {
      "0.5 2\n-3 4.25",
      /* NumPy */
      "# y x\n2 0.5\n4.25 -3\n", "# Gauges\n# y x\n2,0.5\n4.25,-3\n", "# y against x\n0.5 2\n-3 4.25\n",
      /* pandas */
      ",y,x\n0,2,0.5\n1,4.25,-3\n", "Unnamed: 0,x,y\n0,0.5,2\n1,-3,4.25\n", "\tx\ty\n0\t0.5\t2\n1\t-3\t4.25\n",
      " x y\n0 0.5 2\n1 -3 4.25\n", ";x;y\n0;0,5;2\n1;-3;4,25\n",
      "name,x,y,note\n,0.5,2,\n\"B, \"\"east\"\"\",-3,4.25,\"two\n3,4,5 lines\"\n",
      "name x y note\n\"Gauge 1\" 0.5 2 \n -3 4.25 7\n", " x note y\n0 0.5  2\n1 -3  4.25\n",
      "note;name;x;y\n;#1;0.5;2\n;#B;-3;4.25\n",
      /* R */
      "\"\",\"X\",\"x\",\"y\"\n\"1\",0,0.5,2\n\"2\",1,-3,4.25\n",
      "\"name\" \"x..m.\" \"y..m.\"\n\"1\" \"a \\\" b\" 0.5 2\n\"2\" NA -3 4.25\n", "x\ty\nA\t0.5\t2\nB\t-3\t4.25\n",
      /* names and remarks */
      "gauge name\tx [m]\ty [m]\tnote\nGauge 1 a\t0.5\t2\t\nGauge 2\t-3\t4.25\n",
      "name\t\tx\ty\nA\t\t0.5\t2\nLong_name\t-3\t4.25\n", "name,x,y\n\"A\tB\",0.5,2\n12\" pipe,-3,4.25\n",
      "id,x,y\n#1,0.5,2\n#2,-3,4.25\n", "id,x,y\n#1,0.5,2\n#C,7,7\n# 3,7,7\nB,-3,4.25\n",
      "id,x,y\n#C,7,7\nGauge #1,0.5,2 # a remark, 7\n\"#2\",-3,4.25\n", "id,x,y\n#0,7,7\n1,0.5,2\n#2,7,7\n3,-3,4.25\n",
      "#,x,y,id\n1,0.5,2,#1\n2,-3,4.25,#2\n", "x,y\n#7,7\n0.5,2\n-3,4.25\n", "kind,x,y\nTotal,0.5,2\nTotal,-3,4.25\n",
      "Gauges at x and y\n\nx,y\n[m],m\n0.5,2\n-3,4.25\n", "| y | x |\n|--:|---|\n| 2 | 0.5 |\n| 4.25 | -3 |\n",
      "x_err,,,,,,,,,,,,,,,,,,x,y\n7,,,,,,,,,,,,,,,,,,0.5,2\n7,,,,,,,,,,,,,,,,,,-3,4.25\n"};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(forms); i++) {
    PetscCall(Read(forms[i]));
    PetscCheck(table.rows == 2 && !table.present[2] && table.values[0][0] == 0.5 && table.values[1][0] == 2 &&
                   table.values[0][1] == -3 && table.values[1][1] == 4.25,
               PETSC_COMM_SELF, PETSC_ERR_PLIB, "misread:\n%s", forms[i]);
  }
  PetscCall(FbColumnsDestroy(&table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mistakes(void)
{
  static const char *const cases[][2] = {
      {"name,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", "t.csv:4: the row 'Total' is a sum"},
      {",x,y\n0,1,2\nTOTAL,,\n", "t.csv:3: the row 'TOTAL' is a sum"},
      {"x,y\n1,2\nSum,2\n", "t.csv:3: the row 'Sum' is a sum"},
      {"x,y,note\n1,2,\"a\nb\"\n3,,4\n", "t.csv:4: '3,,4' has no number in column 2"},
      {",x,y\n0,1,\n", "t.csv:2: '0,1,' has no number in column 3"},
      {"x,y\nNA,NA\n1,2\n", "t.csv:2: 'NA' is not a finite number"},
      {"x y\n1 2 3\n", "t.csv:2: '1 2 3' has 3 columns, not 2"},
      {"x,y\n1,5,2,5\n", "has 4 columns, not 2"},
      {"id x y depth\n1 2 3\n2 2 3 4\n", "t.csv:2: the row has 3 columns, not 4"},
      {"name\tx\ty\nA\t1\t2\nGauge 2\t3\n", "t.csv:3: 'Gauge 2\t3' has 2 columns, not 3"},
      {"x,x,y\n1,2,3\n", "put a header with x,y, each once"},
      {"x,y\n", "no row of numbers"}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    CHECK_RAISES(Read(cases[i][0]), PETSC_ERR_FILE_UNEXPECTED, cases[i][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(AllFormsGiveTwoPoints, Mistakes)
