/* The condition on the flux through the fixed boundary or a side. */
#ifndef FB_SCHEME_FACES_H
#define FB_SCHEME_FACES_H

#include "scheme/piece.h"

extern const FbEquation FbFaceEquation;

#endif
