#include "io/cad/dxf.h"

#include "io/cad/dxf_model.h"
#include "outline/facets.h"

#include <sys/stat.h>
#include <unistd.h>

/* Looks at regular files only, since a pipe can be read only once. */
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

/* The layer's name may be given with escapes too, as the file has it. */
static PetscErrorCode ReadChain(FbReading *reading, const char text[])
{
  FbDrawing drawing = {.file = reading->file};
  char     *plain, *layer = NULL;

  PetscFunctionBeginUser;
  PetscCall(FbDxfUnescape(text, &plain));
  if (reading->layer) PetscCall(FbDxfUnescape(reading->layer, &layer));

  PetscErrorCode error = FbDxfReadModel(FbDxfBegin(reading->file, plain), layer, &drawing);
  if (!error) error = FbDrawingLink(&drawing, reading);
  PetscCall(FbDrawingDestroy(&drawing));
  PetscCall(PetscFree(plain));
  PetscCall(PetscFree(layer));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Such as "2 lines and 1 arc of a drawing". Each piece counts once. */
static void Describe(FbReading *reading)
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
  (void)snprintf(reading->description, sizeof reading->description, "%s%s%s of a drawing", parts[LINE], parts[ARC],
                 parts[SPLINE]);
}

PetscErrorCode FbDxfRead(FbReading *reading, const char text[])
{
  FbJoined joined = {0};

  PetscFunctionBeginUser;
  PetscCall(ReadChain(reading, text));

  const FbVec2 across = FbPlus(*FbChainEnd(&reading->chain), -1, *FbChainStart(&reading->chain));
  const int    closed = reading->ring ? FbNorm(across) <= reading->slack
                                      : reading->periodic && PetscAbsReal(across.y) <= reading->slack &&
                                         PetscAbsReal(PetscAbsReal(across.x) - reading->span) <= reading->slack;
  PetscCall(FbFacetsRejoin(&reading->chain, (PetscBool)closed, reading->join, reading->tolerance, &joined));
  Describe(reading);
  FbJoinedNoteDistance(joined, reading->description, sizeof reading->description);
  PetscFunctionReturn(PETSC_SUCCESS);
}
