/* Aerofoils among tables of x and y. Selig's format runs from the trailing edge round the nose and back. Lednicer's has
   a row that counts the points of each side, and then both sides from the nose. */
#ifndef FB_IO_CURVE_AEROFOIL_H
#define FB_IO_CURVE_AEROFOIL_H

#include "io/table/rows.h"

/* Reorders rows from Lednicer's format into Selig's, and leaves others alone. Refuses counts that do not match. */
PetscErrorCode FbAerofoilUnfold(FbRows *table);

/* Whether rows without repeats are in either order, whatever their trailing edge looks like. */
PetscBool FbAerofoilHasOrder(const FbRows *table);

/* Whether rows without repeats are an aerofoil in Selig's order. */
PetscBool FbAerofoilRecognise(const FbRows *table);

#endif
