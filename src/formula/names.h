/* What names stand for: pi, variables, parameters and the user's definitions. */
#ifndef FB_FORMULA_NAMES_H
#define FB_FORMULA_NAMES_H

#include "formula/parser.h"

/* What a lower-case name stands for. For a definition that is yet to be read it is FB_NONE, and `definition` is a copy
   of its text, to be freed. */
FbExpr FbNameLookUp(const FbParser *parser, const char *place, const char name[], char *definition[]);

/* Keeps the meaning of a definition that has been read. */
void FbNameDefine(const FbParser *parser, const char *place, const char name[], FbExpr expr);

/* Gives the meaning back, unless it depends on a variable that this formula may not have. */
FbExpr FbNameAdmit(const FbParser *parser, const char *place, const char name[], FbExpr expr);

#endif
