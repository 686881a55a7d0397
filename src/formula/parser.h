/* What the grammar (parse.c), the meaning of names (names.c) and their correction (spelling.c) share. */
#ifndef FB_FORMULA_PARSER_H
#define FB_FORMULA_PARSER_H

#include "formula/graph.h"

/* The reading of one text. A definition is read by a parser of its own, whose parent met its name. */
typedef struct FbParser {
  FbFormulas             set;
  const struct FbParser *parent;
  const char            *option; /* for a definition, its name */
  const char            *text, *at;
  unsigned               allowed;
  int                    depth; /* of nesting, that of the parents included */
  const char *const     *names; /* of a pattern's operands; NULL in a user's formula */
  const FbExpr          *operands;
} FbParser;

FbExpr FbParserRead(FbParser *parser);

/* Raises the error, with a caret under `place` unless that is NULL, and notes it in the set. Only the first counts. */
FbExpr FbParserFail(const FbParser *parser, const char *place, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/* What a lower-case name that is not followed by a parenthesis stands for. */
FbExpr FbParserResolve(const FbParser *parser, const char *place, const char name[]);

/* The operation that a lower-case name calls, or FB_OP_CONSTANT if there is none. */
FbOperation FbParserFunction(const FbParser *parser, const char name[]);

/* Report a name that stands for nothing, and one that calls nothing, with a guess at what was meant. */
FbExpr FbParserFailName(const FbParser *parser, const char *place, const char name[]);
FbExpr FbParserFailFunction(const FbParser *parser, const char *place, const char name[]);

extern const char *const FbVariableNames[FB_VAR_COUNT];

/* Copies the name that starts `text` in lower case, cut to FB_MAX_NAME characters. Returns its full length. */
size_t FbScanName(const char text[], char name[FB_MAX_NAME + 1]);

#endif
