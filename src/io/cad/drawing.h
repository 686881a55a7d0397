/* The separate curves of a file, in any order and direction, and how they link into one outline. */
#ifndef FB_IO_CAD_DRAWING_H
#define FB_IO_CAD_DRAWING_H

#include "io/cad/name.h"
#include "io/curve/reading.h"

/* Keeps the search for ends that meet within seconds, even if it has to compare all pairs. */
enum { FB_MAX_CURVES = 20000 };

typedef struct {
  PetscInt  first, end; /* its arcs */
  int       line;
  FbName    layer;
  PetscReal length, lowest, highest; /* the lowest and the highest z */
} FbDrawnCurve;

/* Starts zeroed, except for the file. */
typedef struct {
  FbFile        file;
  FbChain       chain;
  PetscInt      count;
  FbDrawnCurve *curves;
} FbDrawing;

/* The map p ↦ to + (p - from).x axes[0] + (p - from).y axes[1], and z ↦ z_shift + z_scale z. */
typedef struct {
  FbVec2    from, to, axes[2];
  PetscReal z_scale, z_shift;
} FbAffine;

/* For a message: the option that picks a layer of this file, as -fb_fixed_curve_layer does of -fb_fixed_curve_file. */
typedef struct {
  char text[80];
} FbLayerOption;

FbLayerOption FbLayerOptionOf(FbFile file);

PetscErrorCode FbDrawingDestroy(FbDrawing *drawing);

/* The arcs that the chain gets from now on, and the heights that are noted, belong to a new curve. */
PetscErrorCode FbDrawingOpen(FbDrawing *drawing, int line, FbName layer);
void           FbDrawingNoteHeight(FbDrawing *drawing, PetscReal z);

/* Applies the map to the curves from `first` on, of which there must be at least one. */
void FbDrawingMove(FbDrawing *drawing, PetscInt first, FbAffine map);

/* Gives the reading its chain, slack and lines. Refuses curves that leave the plane, gaps, branches and several
   outlines. */
PetscErrorCode FbDrawingLink(FbDrawing *drawing, FbReading *reading);

#endif
