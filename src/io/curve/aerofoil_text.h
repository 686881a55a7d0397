/* What an aerofoil's file holds besides its points: titles, the grid's bounds of ISES and MSES, and remarks. */
#ifndef FB_IO_CURVE_AEROFOIL_TEXT_H
#define FB_IO_CURVE_AEROFOIL_TEXT_H

#include "io/table/rows.h"

/* FbRowsParse() for a ring. If the points form an aerofoil, all other lines are skipped, except damaged rows. */
PetscErrorCode FbAerofoilParse(FbRows *table, const char text[]);

#endif
