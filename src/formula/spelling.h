/* The messages for unknown names, with a guess at what was meant. */
#ifndef FB_FORMULA_SPELLING_H
#define FB_FORMULA_SPELLING_H

#include "formula/parser.h"

/* Report a name that stands for nothing, and one that calls nothing. */
FbExpr FbParserFailName(const FbParser *parser, const char *place, const char name[]);
FbExpr FbParserFailFunction(const FbParser *parser, const char *place, const char name[]);

#endif
