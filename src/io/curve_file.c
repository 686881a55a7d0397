#include "io/curve_file.h"

#include "base/text.h"
#include "base/traps.h"
#include "io/cad/dxf.h"
#include "io/cad/nurbs_file.h"
#include "io/curve/aerofoil_text.h"
#include "io/curve/graph_rows.h"
#include "io/curve/origin.h"
#include "io/curve/placement.h"
#include "io/curve/table_file.h"
#include "io/survey/esri.h"
#include "io/survey/soundings_file.h"
#include "io/survey/soundings_thin.h"

enum { MAX_MEGABYTES = 64 };

static PetscErrorCode ReadTable(FbReading *reading, const char text[], FbRectangle base, FbRows *table,
                                FbCurveFile *curve)
{
  PetscBool is_graph;

  PetscFunctionBeginUser;
  if (base.spans[1] > 0) PetscCall(FbSoundingsRead(reading->file, text, base, &curve->soundings));
  else if (FbEsriRecognise(text))
    PetscCall(FbRefuseLine(reading->file, 1, "an ESRI grid is the bed of a layer; that needs a strip with -fb_width"));
  if (curve->soundings.heights) {
    const int count[2] = {(int)curve->soundings.count[0], (int)curve->soundings.count[1]};
    PetscReal distance;

    PetscCall(FbSoundingsThin(base, &curve->soundings, &distance));
    if (distance > 0)
      (void)snprintf(reading->description, sizeof reading->description, "a spline within %.2g of %d x %d soundings",
                     (double)distance, count[0], count[1]);
    else
      (void)snprintf(reading->description, sizeof reading->description, "a spline through %d x %d soundings", count[0],
                     count[1]);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(reading->ring && !reading->loose ? FbAerofoilParse(table, text) : FbRowsParse(table, text));
  PetscCall(FbTableInterpret(reading, table, &is_graph));
  if (!is_graph) PetscFunctionReturn(PETSC_SUCCESS);
  curve->count = table->count;
  PetscCall(FbRowsCopy(table, &curve->abscissae, &curve->values));
  if (!*reading->description)
    (void)snprintf(reading->description, sizeof reading->description, "a spline through %d points", table->count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpret(FbReading *reading, const char text[], FbRectangle base, FbRows *table,
                                FbCurveFile *curve)
{
  PetscFunctionBeginUser;
  if (FbDxfRecognise(text) || FbNurbsFileRecognise(text)) {
    PetscCall((FbDxfRecognise(text) ? FbDxfRead : FbNurbsFileRead)(reading, text));
    FbChainFromOrigin(&reading->chain, reading->origin);
  } else PetscCall(ReadTable(reading, text, base, table, curve));
  PetscCall(PetscStrncpy(curve->description, reading->description, sizeof curve->description));
  if (curve->count || curve->soundings.heights) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbReadingPlace(reading));
  PetscCall(FbShapeCreate(&reading->chain, reading->ring, &curve->shape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank parses the same text. Overflows are detected and refused, so they must not trap. */
PetscErrorCode FbCurveFileRead(MPI_Comm comm, const char option[], const char path[], FbCurveRequest request,
                               FbCurveFile *curve)
{
  static FbJoiner *const joiners[] = {
      [FB_JOINS_AUTO] = FbJoinAutomatically, [FB_JOINS_SPLINE] = FbJoinBySpline, [FB_JOINS_LINES] = FbJoinByLines};
  FbReading         reading = {.file      = {comm, option, path},
                               .ring      = request.ring,
                               .periodic  = request.periodic,
                               .half      = request.half,
                               .loose     = request.loose,
                               .span      = request.span,
                               .join      = joiners[request.joins],
                               .layer     = request.layer,
                               .origin    = request.origin,
                               .tolerance = request.tolerance,
                               .lines     = {1, 1}};
  const FbRectangle base    = {{request.span, request.width},
                               {request.periodic, request.periodic_laterally},
                               {request.origin.x, request.origin.y}};
  FbRows            table   = {.file = reading.file};
  char             *text    = NULL;
  FbTraps           traps;

  PetscFunctionBeginUser;
  *curve = (FbCurveFile){0};
  PetscCall(FbDxfRefuseBinary(reading.file));
  PetscCall(FbTextReadAsDeclared(reading.file, MAX_MEGABYTES, FbDxfFindCodePage, &text));
  FbTrapsHold(&traps);
  const PetscErrorCode error = Interpret(&reading, text, base, &table, curve);
  FbTrapsRestore(&traps);
  PetscCall(PetscFree(text));
  PetscCall(PetscFree(table.rows));
  PetscCall(FbChainDestroy(&reading.chain));
  if (error) PetscCall(FbSoundingsDestroy(&curve->soundings));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
