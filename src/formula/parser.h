/* The place in a formula that is being read, its characters and built-in names, and the report of a mistake there. */
#ifndef FB_FORMULA_PARSER_H
#define FB_FORMULA_PARSER_H

#include "formula/graph.h"

/* The reading of one text. A definition is read by a parser of its own, whose parent met its name. */
typedef struct FbParser {
  FbFormulas             set;
  const struct FbParser *parent;
  const char            *option; /* for a definition, its name as typed */
  const char            *text, *at;
  unsigned               allowed;
  int                    depth; /* of nesting, that of the parents included */
  const char *const     *names; /* of a pattern's operands; NULL in a user's formula */
  const FbExpr          *operands;
} FbParser;

/* Not from ctype.h, which follows the locale. */
static inline int FbIsDigit(char c)
{
  return c >= '0' && c <= '9';
}

static inline int FbIsLetter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static inline int FbIsBlank(char c)
{
  return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Raises the error, with a caret under `place` unless that is NULL, and notes it in the set. Only the first counts. */
FbExpr FbParserFail(const FbParser *parser, const char *place, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/* The operation that a lower-case name calls, or FB_OP_CONSTANT if there is none. */
FbOperation FbParserFunction(const FbParser *parser, const char name[]);

extern const char *const FbVariableNames[FB_VAR_COUNT];

/* Copies the name that starts `text` in lower case, cut to FB_MAX_NAME characters. Returns its full length. */
size_t FbScanName(const char text[], char name[FB_MAX_NAME + 1]);

/* The same name as the user typed it, for messages. */
typedef struct {
  char text[FB_MAX_NAME + 1];
} FbTypedName;

FbTypedName FbTypedAt(const char place[]);

#endif
