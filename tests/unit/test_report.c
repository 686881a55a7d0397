#include "files.h"
#include "io/report.h"

#include <freebound.h>

static const char awkward[] = "a \"b\" \\ \t\n\x01 \xCE\xBB \xF0\x9F\x8C\x8A";

/* The first run has every part, and the second, which failed at once, has none. */
static PetscErrorCode WriteSample(const char path[], FbRun runs[2])
{
  FbReportOption options[] = {{"-fb_flux", awkward}, {"-fb_monitor", NULL}, {"-fb_let_a", "\xE9"}};
  uint64_t       seed      = 2;

  PetscFunctionBeginUser;
  for (int i = 0; i < 2; i++) FbRunInitialize(&runs[i]);
  runs[0] = (FbRun){.scheme                 = "coupled",
                    .jacobian               = "exact",
                    .degree                 = 3,
                    .elements               = {8, 0, 4},
                    .elements_asked         = {6, 0, 4},
                    .error_estimate         = 13,
                    .resolved               = PETSC_TRUE,
                    .unknowns               = 77,
                    .ranks                  = 2,
                    .converged              = PETSC_TRUE,
                    .reason                 = "converged",
                    .iterations             = 5,
                    .linear_iterations      = 21,
                    .homotopy_steps         = 1,
                    .parameter              = "head",
                    .seconds                = 0.1,
                    .surface_error          = 1.0 / 3,
                    .dirichlet_error        = 5e-324,
                    .solution_error         = INFINITY,
                    .curve_min              = -1,
                    .curve_max              = 1.7976931348623157e308,
                    .area                   = 7,
                    .surface_order          = 8,
                    .solution_order         = 9,
                    .surface_change         = 10,
                    .surface_error_estimate = 11,
                    .surface_order_estimate = 12,
                    .is_wave                = PETSC_TRUE,
                    .wave                   = {.height = 1, 2, 3, 4, 5, 6, 7}};
  for (int i = 0; i < 5; i++) {
    PetscCall(FbRunAddIterate(runs, (FbIterate){i ? 0.5 : NAN, Random(&seed), 2, 3}));
    PetscCall(FbRunAddEigenvalue(runs, Random(&seed)));
  }
  PetscCall(FbRunAddBranchPoint(runs, (FbBranchPoint){1, 2, 3, 4, 5, 6}));
  PetscCall(FbRunAddEvent(runs, (FbEvent){FB_EVENT_BRANCH_POINT, 2, {6, 5, 4, 3, 2, 1}}));
  PetscCall(FbRunAddEvent(runs, (FbEvent){FB_EVENT_FOLD, 1, {1, 1, 1, 0, NAN, NAN}}));
  PetscCall(PetscStrncpy(runs[1].reason, awkward, FB_REASON_LENGTH));
  PetscCall(FbReportWrite(WORLD, "-test", path,
                          &(FbReport){.options = {3, options}, .inputs = {1, options}, .run_count = 2, .runs = runs}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasEveryField(void)
{
  static const char *const expected[] = {
      "\"format\": 1,",
      "\"petsc_version\": \"3.",
      "\"-fb_monitor\": null",
      "\"-fb_let_a\": \"\xEF\xBF\xBD\"",
      "\"a \\\"b\\\" \\\\ \\u0009\\u000a\\u0001 \xCE",
      "\"scheme\": \"coupled\"",
      "\"jacobian\": \"exact\"",
      "\"degree\": 3,",
      "\"elements\": [8, 4]",
      "\"unknowns\": 77,",
      "\"elements_asked\": [6, 4]",
      "\"error_estimate\": 13,",
      "\"resolved\": true",
      "\"ranks\": 2,",
      "\"converged\": true",
      "\"reason\": \"converged\"",
      "\"iterations\": 5,",
      "\"linear_iterations\": 21,",
      "\"seconds\": 0.1,",
      "\"surface_error\": 0.33333333333333331,",
      "\"dirichlet_error\": 4.9",
      "\"solution_error\": null",
      "\"curve_min\": -1,",
      "\"curve_max\": 1.7976931348623157e+308",
      "\"area\": 7,",
      "\"surface_order\": 8,",
      "\"solution_order\": 9,",
      "{\"step\": null, \"residual\": 0.",
      "\"dirichlet_error\": 2, \"surface_error\": 3}",
      "\"flux\": 2, \"head\": 3, \"bed_speed\": 4, \"crest\": 5, \"trough\": 6,",
      "{\"parameter\": 1, \"curve_min\": 2, \"curve_max\": 3,",
      "{\"kind\": \"fold\",",
      "{\"kind\": \"branch_point\", \"multiplicity\": 2, \"parameter\": 6, \"curve_min\": 5, \"curve_max\": 4,",
      "\"wave\": null",
      "\"history\": []",
      "\"spectrum\": null",
      "\"branch\": null",
      "\"events\": null"};
  FbRun runs[2];

  PetscFunctionBeginUser;
  PetscCall(WriteSample("fields.json", runs));
  const char *text = Load("fields.json")->bytes;
  CHECK(!strstr(text, "\"front\""));
  CHECK(strstr(text, "\"version\": \"" FB_VERSION "\""));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(expected); i++)
    PetscCheck(strstr(text, expected[i]), PETSC_COMM_SELF, PETSC_ERR_PLIB, "the report lacks %s", expected[i]);
  PetscCall(FbRunFree(runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasThreeAxesIn3D(void)
{
  FbRun    run;
  FbReport report;

  PetscFunctionBeginUser;
  FbRunInitialize(&run);
  for (int d = 0; d < FB_MAX_AXES; d++) run.elements[d] = run.elements_asked[d] = 8 - d;
  run.volume         = 2;
  run.discharge.back = 3;
  PetscCall(FbReportWrite(WORLD, "-test", "solid.json", &(FbReport){.run_count = 1, .runs = &run}));
  const char *text = Load("solid.json")->bytes;
  CHECK(strstr(text, "\"elements\": [8, 7, 6]") && strstr(text, "\"area\": null") && strstr(text, "\"back\": 3}"));
  PetscCall(FbReportRead(WORLD, "-test", "solid.json", &report));
  for (int d = 0; d < FB_MAX_AXES; d++)
    CHECK(report.runs->elements[d] == 8 - d && report.runs->elements_asked[d] == 8 - d);
  CHECK(report.runs->volume == 2 && report.runs->discharge.back == 3);
  PetscCall(FbReportFree(&report));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadsBack(void)
{
  FbRun    runs[2];
  FbReport report;
  char    *first;

  PetscFunctionBeginUser;
  PetscCall(WriteSample("first.json", runs));
  PetscCall(FbReportRead(WORLD, "-test", "first.json", &report));
  CHECK(report.run_count == 2 && report.options.count == 3 && !report.options.items[1].value);
  CHECK(report.inputs.count == 1 && !report.lacks_inputs);
  CHECK(!strcmp(report.options.items[0].value, awkward) && !strcmp(report.runs[1].reason, awkward));
  CHECK(report.runs[0].dirichlet_error == 5e-324 && isnan(report.runs[1].area) && report.runs[0].history_count == 5);
  for (int i = 0; i < 5; i++) CHECK(report.runs[0].spectrum[i] == runs[0].spectrum[i]);
  PetscCall(FbReportWrite(WORLD, "-test", "second.json", &report));
  PetscCall(PetscStrallocpy(Load("first.json")->bytes, &first));
  CHECK(Holds("second.json", first));
  PetscCall(PetscFree(first));
  PetscCall(FbReportFree(&report));
  PetscCall(FbRunFree(runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(const char text[], size_t size, FbReport *report)
{
  PetscFunctionBeginUser;
  ON_RANK_0(Store("given.json", text, size));
  PetscCall(FbReportRead(WORLD, "-test", "given.json", report));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadsWhatAScriptRewrote(void)
{
  static const char text[] = "\xEF\xBB\xBF{\"note\":[{\"a\":[true,null,-1E+2]}],\"runs\":[],\r\n"
                             "\t\"options\":{\"-a\":\"\\u03bb\\ud83c\\udf0a\\/\\n\"},\"format\":1.0}\r\n";
  FbReport          report;

  PetscFunctionBeginUser;
  PetscCall(Read(text, sizeof text - 1, &report));
  CHECK(report.lacks_inputs);
  CHECK(report.run_count == 0 && !strcmp(report.options.items[0].value, "\xCE\xBB\xF0\x9F\x8C\x8A/\n"));
  PetscCall(FbReportFree(&report));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusesByName(void)
{
  static const char *const cases[][2] = {
      {"", "'given.json' is not a Freebound report"},
      {"x,y\n1,2\n", "is not a Freebound report"},
      {"\xFF\xFE{", "UTF-8"},
      {"{\"format\": 1.5}", "is not a Freebound report"},
      {"{\"runs\": []}", "is not a Freebound report"},
      {"{\"format\": 2, \"runs\": 0}", "newer Freebound"},
      {"{\"format\": 1, \"options\": {}}", "damaged"},
      {"{\"format\": 1, \"options\": {},\n\"runs\": [{}]}", "'given.json' is damaged: \"scheme\" is missing"},
      {"{\"format\": 1, \"options\": {},\n\"runs\": [{]}", "'given.json' is damaged at line 2"},
      {"{\"format\": 1, \"options\": {}, \"runs\": [], \"a\": nan}", "damaged"},
      {"{\"format\": 1, \"options\": {\"-a\": \"\\ud83c\"}, \"runs\": []}", "damaged"},
      {"{\"format\": 1, \"options\": {}, \"runs\": []} {}", "damaged"}};
  FbReport report;
  FbRun    runs[2];

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    CHECK_RAISES(Read(cases[i][0], strlen(cases[i][0]), &report), PETSC_ERR_FILE_READ, cases[i][1]);
  CHECK_RAISES(FbReportRead(WORLD, "-test", "missing.json", &report), PETSC_ERR_FILE_OPEN, "'missing.json'");

  PetscCall(WriteSample("whole.json", runs));
  const Contents *whole = Load("whole.json");
  for (size_t size = 20; size < whole->size - 1; size += 37)
    CHECK_RAISES(Read(whole->bytes, size, &report), PETSC_ERR_FILE_READ, "damaged");
  PetscCall(FbRunFree(runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(HasEveryField, HasThreeAxesIn3D, ReadsBack, ReadsWhatAScriptRewrote, RefusesByName)
