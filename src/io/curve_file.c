#include "io/curve_file.h"

#include "base/text.h"
#include "base/traps.h"
#include "io/dxf.h"
#include "io/graph_rows.h"
#include "io/nurbs_file.h"
#include "io/placement.h"
#include "io/table_file.h"

enum { MAX_MEGABYTES = 64 };

static PetscErrorCode ReadTable(FbReading *reading, const char text[], FbRows *table, FbCurveFile *curve)
{
  PetscBool is_graph;

  PetscFunctionBeginUser;
  PetscCall(FbRowsParse(table, text));
  PetscCall(FbTableInterpret(reading, table, &is_graph));
  if (!is_graph) PetscFunctionReturn(PETSC_SUCCESS);
  curve->count = table->count;
  PetscCall(FbRowsCopy(table, &curve->abscissae, &curve->values));
  (void)snprintf(reading->account, sizeof reading->account, "a spline through %d points", table->count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpret(FbReading *reading, const char text[], FbRows *table, FbCurveFile *curve)
{
  PetscFunctionBeginUser;
  if (FbDxfRecognise(text)) PetscCall(FbDxfRead(reading, text));
  else if (FbNurbsFileRecognise(text)) PetscCall(FbNurbsFileRead(reading, text));
  else PetscCall(ReadTable(reading, text, table, curve));
  PetscCall(PetscStrncpy(curve->account, reading->account, sizeof curve->account));
  if (curve->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbReadingPlace(reading));
  PetscCall(FbShapeCreate(&reading->chain, reading->ring, &curve->shape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank has the text, and does the same with it. Numbers that overflow are looked for, so they must not trap. */
PetscErrorCode FbCurveFileRead(MPI_Comm comm, const char option[], const char path[], FbCurveRequest request,
                               FbCurveFile *curve)
{
  static FbJoiner *const joiners[] = {
      [FB_JOINS_AUTO] = FbJoinAsTheyLie, [FB_JOINS_SPLINE] = FbJoinBySpline, [FB_JOINS_LINES] = FbJoinByLines};
  FbReading reading = {.file     = {comm, option, path},
                       .ring     = request.ring,
                       .periodic = request.periodic,
                       .half     = request.half,
                       .span     = request.span,
                       .join     = joiners[request.joins],
                       .layer    = request.layer,
                       .lines    = {1, 1}};
  FbRows    table   = {.file = reading.file};
  char     *text    = NULL;
  FbTraps   traps;

  PetscFunctionBeginUser;
  *curve = (FbCurveFile){0};
  PetscCall(FbDxfRefuseBinary(reading.file));
  PetscCall(FbTextRead(reading.file, MAX_MEGABYTES, &text));
  FbTrapsHold(&traps);
  const PetscErrorCode error = Interpret(&reading, text, &table, curve);
  FbTrapsRestore(&traps);
  PetscCall(PetscFree(text));
  PetscCall(PetscFree(table.rows));
  PetscCall(FbChainDestroy(&reading.chain));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
