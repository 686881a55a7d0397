#include "io/dxf.h"

#include "io/dxf_entities.h"
#include "outline/facets.h"

#include <sys/stat.h>
#include <unistd.h>

/* What was passed over, for the message if nothing is left. */
typedef struct {
  FbNameList layers;      /* that have curves */
  int        insert_line; /* of a block on the chosen layer */
} Passed;

/* A pipe can be read only once, so it is left alone. */
static int StartsAsBinary(const char path[])
{
  static const char dxf[] = "AutoCAD Binary DXF", dwg[] = "AC10";
  char              start[sizeof dxf] = "";
  struct stat       status;
  int               descriptor;
  int64_t           size;

  if (stat(path, &status) || !S_ISREG(status.st_mode) || FbFileOpen(path, &descriptor, &size)) return 0;

  const int failure = FbFileReadAt(descriptor, 0, start, sizeof start - 1);
  (void)close(descriptor);
  return !failure && (!strcmp(start, dxf) || (!strncmp(start, dwg, strlen(dwg)) && strlen(start) < strlen(dxf)));
}

PetscErrorCode FbDxfRefuseBinary(FbFile file)
{
  PetscMPIInt rank;
  int         binary;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(file.comm, &rank));
  binary = rank == 0 && StartsAsBinary(file.path);
  PetscCallMPI(MPI_Bcast(&binary, 1, MPI_INT, 0, file.comm));
  PetscCheck(!binary, file.comm, PETSC_ERR_FILE_UNEXPECTED,
             "%s: '%s' is a binary DXF or a DWG; save the drawing as a text (ASCII) DXF", file.option, file.path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FbDxfRecognise(const char text[])
{
  FbDxfGroup group = FbDxfBegin((FbFile){0}, text);

  return (PetscBool)(FbDxfNext(&group) && group.code == FB_DXF_RECORD && FbNameIs(group.value, "SECTION"));
}

static PetscErrorCode FindEntities(FbDxfGroup *record)
{
  PetscFunctionBeginUser;
  do {
    PetscCall(FbDxfNextRecord(record));
    if (FbNameIs(record->value, "EOF"))
      PetscCall(FbRefuseLine(record->file, record->line, "the drawing has no section of ENTITIES; save it again"));
  } while (!FbNameIs(record->value, "SECTION") || !FbNameIs(FbDxfText(*record, FB_DXF_NAME), "ENTITIES"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEntity(FbDxfGroup record, const char wanted[], FbStrands *strands, Passed *passed)
{
  FbDxfReader *const read  = FbDxfReaderOf(record);
  const FbName       named = FbDxfText(record, FB_DXF_LAYER), layer = named.length ? named : (FbName){"0", 1};
  const int          chosen = !wanted || FbNameIs(layer, wanted);

  PetscFunctionBeginUser;
  if (FbNameIs(FbDxfText(record, FB_DXF_ON_PAPER), "1") || FbNameIs(FbDxfText(record, FB_DXF_INVISIBLE), "1"))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (chosen && !passed->insert_line && FbNameIs(record.value, "INSERT")) passed->insert_line = record.line;
  if (read) FbNameListAdd(&passed->layers, layer);
  if (!read || !chosen) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbStrandsOpen(strands, record.line, layer));
  PetscCall(read(record, strands));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseEmpty(FbFile file, int line, const char wanted[], const Passed *passed)
{
  PetscFunctionBeginUser;
  if (passed->insert_line)
    PetscCall(
        FbRefuseLine(file, passed->insert_line,
                     "there are no curves but those in blocks, which INSERT places; explode the block of the outline"));
  if (wanted && passed->layers.count)
    PetscCall(FbRefuseLine(file, line, "the layer '%.60s' has no curves; give -fb_fixed_curve_layer one of %s", wanted,
                           passed->layers.text));
  PetscCall(FbRefuseLine(file, line,
                         "the drawing has no lines, arcs, ellipses, polylines or splines in model space; draw the "
                         "outline there, outside any block"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStrands(FbReading *reading, const char text[], FbStrands *strands)
{
  FbDxfGroup record = FbDxfBegin(reading->file, text);
  Passed     passed = {0};

  PetscFunctionBeginUser;
  PetscCall(FindEntities(&record));

  const int section_line = record.line;
  while (!FbNameIs(record.value, "ENDSEC") && !FbNameIs(record.value, "EOF")) {
    FbDxfGroup next = record;

    PetscCall(FbDxfNextRecord(&next)); /* first, so that only whole records are read */
    PetscCall(ReadEntity(record, reading->layer, strands, &passed));
    record = next;
  }
  if (!strands->count) PetscCall(RefuseEmpty(reading->file, section_line, reading->layer, &passed));
  PetscCall(FbStrandsLink(strands, reading));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Such as "2 lines and 1 arc of a drawing". Each piece counts once. */
static void Recount(FbReading *reading)
{
  enum { LINE, ARC, SPLINE, KINDS };
  static const char *const names[KINDS]  = {"line", "arc", "spline"};
  int                      counts[KINDS] = {0}, left = 0;
  char                     parts[KINDS][40] = {""};

  for (PetscInt k = 0; k < reading->chain.count; k++) {
    const FbArc *arc = &reading->chain.arcs[k];

    if (!k || arc->piece != arc[-1].piece) counts[arc->degree == 1 ? LINE : arc->half_angle > 0 ? ARC : SPLINE]++;
  }
  for (int k = KINDS - 1; k >= 0; k--) {
    if (!counts[k]) continue;
    (void)snprintf(parts[k], sizeof parts[k], "%d %s%s%s", counts[k], names[k], FbPlural(counts[k]),
                   left == 0   ? ""
                   : left == 1 ? " and "
                               : ", ");
    left++;
  }
  (void)snprintf(reading->account, sizeof reading->account, "%s%s%s of a drawing", parts[LINE], parts[ARC],
                 parts[SPLINE]);
}

PetscErrorCode FbDxfRead(FbReading *reading, const char text[])
{
  FbStrands strands = {.file = reading->file};

  PetscFunctionBeginUser;
  const PetscErrorCode error = ReadStrands(reading, text, &strands);
  PetscCall(FbStrandsDestroy(&strands));
  PetscCall(error);

  const FbVec2 across = FbPlus(*FbChainEnd(&reading->chain), -1, *FbChainStart(&reading->chain));
  const int    closed = reading->ring ? FbNorm(across) <= reading->slack
                                      : reading->periodic && PetscAbsReal(across.y) <= reading->slack &&
                                         PetscAbsReal(PetscAbsReal(across.x) - reading->span) <= reading->slack;
  PetscCall(FbFacetsRejoin(&reading->chain, (PetscBool)closed, reading->join));
  Recount(reading);
  PetscFunctionReturn(PETSC_SUCCESS);
}
