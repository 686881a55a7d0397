#include "io/pvd.h"

#include "base/draft.h"
#include "base/output.h"
#include "base/utf8.h"
#include "io/literal.h"

#include <strings.h>
#include <unistd.h>

enum { MOST_BYTES = 1 << 26 }; /* that are read back: half a million entries */

static const char suffix[] = ".pvd";

typedef struct {
  const char *name; /* the last part of the path */
  FbPvd       collection;
} Listing;

static const char *LastPart(const char path[])
{
  const char *slash = strrchr(path, '/');

  return slash ? slash + 1 : path;
}

static int StemLength(const char path[])
{
  return (int)strlen(path) - (int)strlen(suffix);
}

PetscErrorCode FbPvdCheckName(FbFile file)
{
  const char *name      = LastPart(file.path);
  const int   stem      = StemLength(name);
  int         is_stream = FbPathIsStream(file.path);

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(&is_stream, 1, MPI_INT, 0, file.comm));
  PetscCheck(
      stem > (int)strspn(name, ".") && !strcasecmp(name + stem, suffix) && !is_stream, file.comm, PETSC_ERR_USER_INPUT,
      "%s: name an ordinary file NAME.pvd, whose series goes in the folder NAME, and not '%s'", file.option, file.path);
  for (const char *at = name; *at; at += FbUtf8Length(at))
    PetscCheck(FbUtf8Length(at) && (unsigned char)*at >= ' ', file.comm, PETSC_ERR_USER_INPUT,
               "%s: the file's name goes into XML, so it must be UTF-8 with no control characters", file.option);
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbPvdPath FbPvdFolder(const char path[])
{
  FbPvdPath folder;

  (void)snprintf(folder.text, sizeof folder.text, "%.*s", StemLength(path), path);
  return folder;
}

FbPvdPath FbPvdGrid(const char path[], PetscInt point)
{
  FbPvdPath grid;

  (void)snprintf(grid.text, sizeof grid.text, "%.*s/point_%04" PetscInt_FMT ".vts", StemLength(path), path, point);
  return grid;
}

FbPvdPath FbPvdState(const char path[], PetscInt event)
{
  FbPvdPath state;

  (void)snprintf(state.text, sizeof state.text, "%.*s/event_%" PetscInt_FMT ".state", StemLength(path), path, event);
  return state;
}

/* The number after the first `mark` in a text, or 0. */
static double NumberAfter(const char text[], const char mark[])
{
  const char *at = strstr(text, mark);

  return at ? strtod(at + strlen(mark), NULL) : 0;
}

static PetscInt CountAfter(const char text[], const char mark[])
{
  const double number = NumberAfter(text, mark);

  return number >= 0 && number < INT_MAX ? (PetscInt)number : 0;
}

FbPvdPath FbPvdNamesake(const char path[], const char other[])
{
  const char     *name     = LastPart(other);
  const PetscInt  number   = CountAfter(name, "_");
  const FbPvdPath namesake = *name == 'p' ? FbPvdGrid(path, number) : FbPvdState(path, number);

  return strcmp(LastPart(namesake.text), name) ? (FbPvdPath){""} : namesake;
}

/* ParaView reads `timestep` and `file`, and passes over the other attributes. */
static void PrintEntry(FILE *stream, const char name[], FbPvdEntry entry)
{
  (void)fputs("    <DataSet timestep=\"", stream);
  FbPrintReal(stream, entry.time, "");
  (void)fputs("\" file=", stream);
  FbPrintXmlString(stream, FbPvdGrid(name, entry.point).text);
  (void)fputs(" parameter=\"", stream);
  FbPrintReal(stream, entry.parameter, "");
  (void)fputs(entry.event ? "\" state=" : "\"", stream);
  if (entry.event) FbPrintXmlString(stream, FbPvdState(name, entry.event).text);
  (void)fputs("/>", stream);
}

static void PrintListing(FILE *stream, const void *context)
{
  const Listing *listing = context;

  (void)fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n  <Collection>\n", stream);
  for (PetscInt k = 0; k < listing->collection.count; k++) {
    PrintEntry(stream, listing->name, listing->collection.entries[k]);
    (void)fputc('\n', stream);
  }
  (void)fputs("  </Collection>\n</VTKFile>\n", stream);
}

PetscErrorCode FbPvdWrite(FbFile file, FbPvd collection)
{
  return FbOutputPrint(file.comm, file.option, file.path, PrintListing, &(Listing){LastPart(file.path), collection});
}

/* A line is an entry only if printing its numbers gives the line again. No path is ever taken from the file. */
static PetscBool ParseEntry(const char name[], const char line[], FbPvdEntry *entry)
{
  char  *printed = NULL;
  size_t size;
  FILE  *stream = open_memstream(&printed, &size);

  *entry = (FbPvdEntry){.point     = CountAfter(line, "/point_"),
                        .time      = NumberAfter(line, "timestep=\""),
                        .parameter = NumberAfter(line, "\" parameter=\""),
                        .event     = CountAfter(line, "/event_")};
  if (!stream) return PETSC_FALSE;
  PrintEntry(stream, name, *entry);
  const PetscBool same = (PetscBool)(!fclose(stream) && !strcmp(printed, line));

  free(printed);
  return same;
}

PetscErrorCode FbPvdRead(FbFile file, FbPvd *collection)
{
  int     readable = !access(file.path, R_OK);
  size_t  lines    = 1;
  char   *text     = NULL, *rest;
  int64_t size;

  PetscFunctionBeginUser;
  *collection = (FbPvd){0};
  PetscCallMPI(MPI_Bcast(&readable, 1, MPI_INT, 0, file.comm));
  if (readable) PetscCall(FbFileReadStart(file, MOST_BYTES, (void *)&text, &size));
  for (const char *at = text; at && *at; at++) lines += *at == '\n';
  PetscCall(PetscMalloc1(lines + 1, &collection->entries));
  for (char *line = text ? strtok_r(text, "\n", &rest) : NULL; line; line = strtok_r(NULL, "\n", &rest))
    collection->count += ParseEntry(LastPart(file.path), line, &collection->entries[collection->count]);
  PetscCall(PetscFree(text));
  PetscFunctionReturn(PETSC_SUCCESS);
}
