#include "io/csv.h"

#include "base/output.h"
#include "io/literal.h"
#include "io/members.h"

enum { BLOCK_ROWS = 4096 };

/* Prints rows from `first` up to `end`, where row -1 is the header. */
static void PrintRows(FILE *stream, const FbCsv *table, PetscInt first, PetscInt end)
{
  for (PetscInt row = first; row < end; row++)
    for (PetscInt column = 0; column < table->column_count; column++) {
      if (row < 0) FbPrintCsvString(stream, table->names[column]);
      else FbPrintReal(stream, table->values[(size_t)row * (size_t)table->column_count + (size_t)column], "");
      (void)fputc(column + 1 < table->column_count ? ',' : '\n', stream);
    }
}

static void PrintTable(FILE *stream, const void *context)
{
  const FbCsv *table = context;

  PrintRows(stream, table, -1, table->row_count);
}

PetscErrorCode FbCsvWrite(MPI_Comm comm, const char option[], const char path[], const FbCsv *table)
{
  PetscFunctionBeginUser;
  PetscCall(FbOutputPrint(comm, option, path, PrintTable, table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One rank's rows, and where they start in the file. */
typedef struct {
  const FbCsv *table;
  PetscInt     first_row;
  int64_t      offset;
} Share;

/* Formats a block of rows at a time, since the text is larger than the numbers. Without an output, only measures. */
static PetscErrorCode FormatShare(const Share *share, FbOutput output, int64_t *length)
{
  PetscFunctionBeginUser;
  *length = 0;
  for (PetscInt first = share->first_row, end; first < share->table->row_count; first = end) {
    char  *text;
    size_t size;
    FILE  *stream = open_memstream(&text, &size);

    PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory for a block of rows");
    end = (PetscInt)PetscMin((int64_t)first + BLOCK_ROWS, share->table->row_count);
    PrintRows(stream, share->table, first, end);
    const int failed = ferror(stream);
    PetscCheck(!fclose(stream) && !failed, PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory for a block of rows");
    if (output) FbOutputPut(output, share->offset + *length, text, size);
    free(text);
    *length += (int64_t)size;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PutShare(FbOutput output, const void *share)
{
  int64_t length;

  return FormatShare(share, output, &length);
}

PetscErrorCode FbCsvWriteDistributed(MPI_Comm comm, const char option[], const char path[], const FbCsv *table)
{
  Share       share = {.table = table};
  PetscMPIInt rank;
  int64_t     length, end, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  share.first_row = rank == 0 ? -1 : 0;
  PetscCall(FormatShare(&share, NULL, &length));
  PetscCallMPI(MPI_Scan(&length, &end, 1, MPI_INT64_T, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&length, &size, 1, MPI_INT64_T, MPI_SUM, comm));
  share.offset = end - length;
  PetscCall(FbOutputFill(comm, option, path, size, PutShare, &share));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt     run_count;
  const FbRun *runs;
} Study;

/* The kinds of run in a study, which decide its columns. */
typedef struct {
  PetscBool waves;
  int       dimension; /* the highest */
} Kinds;

static void PrintTitle(FILE *stream, const FbMember *member, const char prefix[], Kinds kinds)
{
  static const char *const axes[FB_MAX_AXES] = {"along", "lateral", "across"};

  if (member->type != FB_MEMBER_MESH) (void)fprintf(stream, "%s%s", prefix, member->name);
  for (int k = 0; k < kinds.dimension && member->type == FB_MEMBER_MESH; k++)
    (void)fprintf(stream, "%s%s_%s", k ? "," : "", member->name, axes[FbVisibleAxis(kinds.dimension, k)]);
}

/* The titles, for a NULL run. Each release's columns keep their places, for scripts that count them. */
static void PrintLine(FILE *stream, const FbRun *run, Kinds kinds)
{
  static const FbMemberSyntax csv = {FbPrintCsvString, "", "", "", ",", " "};

  for (int since = 0; since <= FB_REPORT_ADDITIONS; since++)
    for (int wave = 0; wave <= (int)kinds.waves; wave++)
      for (const FbMember *member = wave ? FbWaveMembers : FbRunMembers; member->name; member++) {
        if (member->since != since) continue;
        if (member != FbRunMembers) (void)fputc(',', stream);
        if (!run) PrintTitle(stream, member, wave ? "wave_" : "", kinds);
        else
          FbMemberPrint(stream, &csv, member->type, kinds.dimension,
                        (wave ? (const char *)&run->wave : (const char *)run) + member->offset);
      }
  (void)fputc('\n', stream);
}

static void PrintStudy(FILE *stream, const void *context)
{
  const Study *study = context;
  Kinds        kinds = {PETSC_FALSE, 2};

  for (PetscInt i = 0; i < study->run_count; i++) {
    if (study->runs[i].is_wave) kinds.waves = PETSC_TRUE;
    kinds.dimension = PetscMax(kinds.dimension, FbMeshDimension(study->runs[i].elements));
  }
  PrintLine(stream, NULL, kinds);
  for (PetscInt i = 0; i < study->run_count; i++) PrintLine(stream, &study->runs[i], kinds);
}

PetscErrorCode FbCsvWriteStudy(MPI_Comm comm, const char option[], const char path[], PetscInt run_count,
                               const FbRun runs[])
{
  const Study study = {run_count, runs};

  PetscFunctionBeginUser;
  PetscCall(FbOutputPrint(comm, option, path, PrintStudy, &study));
  PetscFunctionReturn(PETSC_SUCCESS);
}
