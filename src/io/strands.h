/* The separate curves of a file, in any order and direction, and how they link into one outline. */
#ifndef FB_IO_STRANDS_H
#define FB_IO_STRANDS_H

#include "io/name.h"
#include "io/reading.h"

/* Keeps the search for ends that meet within seconds, even if it has to compare all pairs. */
enum { FB_MAX_STRANDS = 20000 };

typedef struct {
  PetscInt  first, end; /* its arcs */
  int       line;
  FbName    layer;
  PetscReal length, lowest, highest; /* the last two in z */
} FbStrand;

/* Starts as zeros, but for the file. */
typedef struct {
  FbFile    file;
  FbChain   chain;
  PetscInt  count;
  FbStrand *strands;
} FbStrands;

PetscErrorCode FbStrandsDestroy(FbStrands *strands);

/* The arcs that the chain gets from now on, and the heights that are noted, belong to a new strand. */
PetscErrorCode FbStrandsOpen(FbStrands *strands, int line, FbName layer);
void           FbStrandsNoteHeight(FbStrands *strands, PetscReal z);

/* Gives the reading its chain, slack and lines. Refuses curves that leave the plane, gaps, branches and several
   outlines. */
PetscErrorCode FbStrandsLink(FbStrands *strands, FbReading *reading);

#endif
