/* What an aerofoil's file holds besides its points: titles, the grid's bounds of ISES and MSES, and remarks. */
#ifndef FB_IO_AEROFOIL_TEXT_H
#define FB_IO_AEROFOIL_TEXT_H

#include "io/rows.h"

/* FbRowsParse() for a ring. If the points are in an aerofoil's order, it passes over all else but damaged rows. */
PetscErrorCode FbAerofoilParse(FbRows *table, const char text[]);

#endif
