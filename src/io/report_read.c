/* Members may come in any order, and unknown ones are passed over, so a report survives a script that reformats it. */
#include "io/report.h"

#include "io/file.h"
#include "io/json.h"
#include "io/members.h"

enum { MAX_BYTES = 64 << 20, MAX_OPTIONS = 100000 };

static PetscBool Is(const char text[], const char expected[])
{
  return (PetscBool)(strcmp(text, expected) == 0);
}

static void Require(FbJson *json, int condition)
{
  if (!condition) json->failed = PETSC_TRUE;
}

static void ReadPair(FbJson *json, PetscInt pair[2])
{
  FbJsonExpect(json, "[");
  pair[0] = FbJsonInteger(json);
  FbJsonExpect(json, ",");
  pair[1] = FbJsonInteger(json);
  FbJsonExpect(json, "]");
}

static FbEventKind ReadEventKind(FbJson *json)
{
  char name[FB_NAME_LENGTH];

  (void)FbJsonString(json, name, sizeof name);
  if (Is(name, FbEventKindNames[FB_EVENT_FOLD])) return FB_EVENT_FOLD;
  Require(json, Is(name, FbEventKindNames[FB_EVENT_BRANCH_POINT]));
  return FB_EVENT_BRANCH_POINT;
}

static void ReadValue(FbJson *json, const FbMember *member, void *value)
{
  switch (member->type) {
  case FB_MEMBER_TEXT:
    if (!FbJsonAccept(json, "null")) (void)FbJsonString(json, value, member->size);
    break;
  case FB_MEMBER_INTEGER: *(PetscInt *)value = FbJsonInteger(json); break;
  case FB_MEMBER_PAIR: ReadPair(json, value); break;
  case FB_MEMBER_BOOL: *(PetscBool *)value = FbJsonBool(json); break;
  case FB_MEMBER_REAL: *(PetscReal *)value = FbJsonReal(json); break;
  case FB_MEMBER_EVENT_KIND: *(FbEventKind *)value = ReadEventKind(json); break;
  }
}

/* Reads the value that follows `key`, and returns a mask with the bit of that member. */
static uint64_t ReadMember(FbJson *json, const FbMember members[], const char key[], void *record)
{
  for (int i = 0; members[i].name; i++) {
    if (!Is(key, members[i].name)) continue;
    ReadValue(json, &members[i], (char *)record + members[i].offset);
    return UINT64_C(1) << i;
  }
  FbJsonSkip(json);
  return 0;
}

static void RequireAll(FbJson *json, const FbMember members[], uint64_t seen)
{
  for (int i = 0; members[i].name; i++) Require(json, (int)(seen >> i & 1));
}

static void ReadRecord(FbJson *json, const FbMember members[], void *record)
{
  char     key[FB_NAME_LENGTH];
  uint64_t seen = 0;

  for (FbJsonOpen(json, "{"); FbJsonNextKey(json, key, sizeof key);) seen |= ReadMember(json, members, key, record);
  RequireAll(json, members, seen);
}

static PetscErrorCode ReadListItem(FbJson *json, const char list[], FbRun *run)
{
  FbIterate     iterate = {0};
  FbBranchPoint point   = {0};
  FbEvent       event   = {0};

  PetscFunctionBeginUser;
  if (Is(list, "history")) {
    ReadRecord(json, FbIterateMembers, &iterate);
    PetscCall(FbRunAddIterate(run, iterate));
  } else if (Is(list, "branch")) {
    ReadRecord(json, FbBranchPointMembers, &point);
    PetscCall(FbRunAddBranchPoint(run, point));
  } else if (Is(list, "events")) {
    ReadRecord(json, FbEventMembers, &event);
    PetscCall(FbRunAddEvent(run, event));
  } else PetscCall(FbRunAddEigenvalue(run, FbJsonReal(json)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRun(FbJson *json, FbRun *run)
{
  char     key[FB_NAME_LENGTH];
  uint64_t seen = 0;

  PetscFunctionBeginUser;
  FbRunInitialize(run);
  for (FbJsonOpen(json, "{"); FbJsonNextKey(json, key, sizeof key);) {
    if (Is(key, "wave")) {
      run->is_wave = (PetscBool)!FbJsonAccept(json, "null");
      if (run->is_wave) ReadRecord(json, FbWaveMembers, &run->wave);
    } else if (Is(key, "history") || Is(key, "spectrum") || Is(key, "branch") || Is(key, "events")) {
      if (FbJsonAccept(json, "null")) continue;
      for (FbJsonOpen(json, "["); FbJsonNextItem(json);) PetscCall(ReadListItem(json, key, run));
    } else seen |= ReadMember(json, FbRunMembers, key, run);
  }
  RequireAll(json, FbRunMembers, seen);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRuns(FbJson *json, FbReport *report)
{
  PetscFunctionBeginUser;
  for (FbJsonOpen(json, "["); FbJsonNextItem(json);) {
    PetscCall(PetscRealloc((size_t)(report->run_count + 1) * sizeof *report->runs, &report->runs));
    PetscCall(ReadRun(json, &report->runs[report->run_count++]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadNewString(FbJson *json, const char *string[])
{
  FbJson       ahead = *json;
  const size_t size  = FbJsonString(&ahead, NULL, 0) + 1;
  char        *text;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(size, &text));
  (void)FbJsonString(json, text, size);
  *string = text;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOptions(FbJson *json, FbReport *report)
{
  PetscFunctionBeginUser;
  FbJsonExpect(json, "{");
  if (FbJsonAccept(json, "}")) PetscFunctionReturn(PETSC_SUCCESS);
  do {
    FbReportOption option = {NULL, NULL};

    PetscCall(ReadNewString(json, &option.name));
    FbJsonExpect(json, ":");
    if (!FbJsonAccept(json, "null")) PetscCall(ReadNewString(json, &option.value));
    PetscCall(PetscRealloc((size_t)(report->option_count + 1) * sizeof option, &report->options));
    report->options[report->option_count++] = option;
    Require(json, report->option_count <= MAX_OPTIONS);
  } while (FbJsonAccept(json, ","));
  FbJsonExpect(json, "}");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(FbFile file, const char text[], int64_t size, FbReport *report)
{
  FbJson    json = {.next = text};
  char      key[FB_NAME_LENGTH];
  PetscInt  format      = 0;
  PetscBool has_options = PETSC_FALSE, has_runs = PETSC_FALSE;
  int       line = 1;

  PetscFunctionBeginUser;
  PetscCheck(size <= MAX_BYTES, file.comm, PETSC_ERR_FILE_READ,
             "%s: '%s' is over %d MiB, too large for a report; name a file that -fb_report wrote", file.option,
             file.path, MAX_BYTES >> 20);
  (void)FbJsonAccept(&json, "\xEF\xBB\xBF"); /* a byte-order mark */
  for (FbJsonOpen(&json, "{"); FbJsonNextKey(&json, key, sizeof key);) {
    if (Is(key, "format")) format = FbJsonInteger(&json);
    else if (Is(key, "options")) {
      PetscCall(ReadOptions(&json, report));
      has_options = PETSC_TRUE;
    } else if (Is(key, "runs")) {
      PetscCall(ReadRuns(&json, report));
      has_runs = PETSC_TRUE;
    } else FbJsonSkip(&json);
  }
  FbJsonExpect(&json, ""); /* passes trailing space */
  Require(&json, json.next == text + size && has_options && has_runs);

  for (const char *c = text; c < json.next; c++) line += *c == '\n';
  PetscCheck(format > 0, file.comm, PETSC_ERR_FILE_READ,
             "%s: '%s' is not a Freebound report, which is plain JSON in UTF-8; name a file that -fb_report wrote",
             file.option, file.path);
  PetscCheck(format == FB_REPORT_FORMAT, file.comm, PETSC_ERR_FILE_READ,
             "%s: '%s' has the report format %" PetscInt_FMT "; use a newer Freebound", file.option, file.path, format);
  PetscCheck(!json.failed, file.comm, PETSC_ERR_FILE_READ,
             "%s: the report '%s' is damaged at line %d; restore it, or start afresh", file.option, file.path, line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReportRead(MPI_Comm comm, const char option[], const char path[], FbReport *report)
{
  const FbFile file = {comm, option, path};
  char        *text;
  int64_t      size;

  PetscFunctionBeginUser;
  *report = (FbReport){0};
  PetscCall(FbFileReadStart(file, MAX_BYTES, &text, &size));
  const PetscErrorCode error = Parse(file, text, size, report);
  PetscCall(PetscFree(text));
  if (error) PetscCall(FbReportFree(report));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbReportFree(FbReport *report)
{
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < report->option_count; i++) {
    PetscCall(PetscFree(report->options[i].name));
    PetscCall(PetscFree(report->options[i].value));
  }
  for (PetscInt i = 0; i < report->run_count; i++) PetscCall(FbRunFree(&report->runs[i]));
  PetscCall(PetscFree(report->options));
  PetscCall(PetscFree(report->runs));
  *report = (FbReport){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
