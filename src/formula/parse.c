/* The grammar of formulas, by recursive descent:

     formula = sum [("<" | "<=" | ">" | ">=") sum]
     sum     = product {("+" | "-") product}
     product = signed {("*" | "/") signed}
     signed  = ("+" | "-") signed | primary [("^" | "**") signed]
     primary = number | name | name "(" formula {"," formula} ")" | "(" formula ")"
*/
#include "formula/names.h"
#include "formula/spelling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LENGTH = 100000, MAX_DEPTH = 1000 };

static char Peek(FbParser *parser)
{
  while (FbIsBlank(*parser->at)) parser->at++;
  return *parser->at;
}

/* After a failure nothing is accepted, so every loop ends. */
static int Accept(FbParser *parser, const char symbol[])
{
  const size_t length = strlen(symbol);

  if (Peek(parser) != *symbol || FbGraphFailed(parser->set) || strncmp(parser->at, symbol, length) != 0) return 0;
  parser->at += length;
  return 1;
}

/* Reports the next character, which the grammar has no place for. */
static FbExpr Unexpected(FbParser *parser, const char expected[])
{
  const char  c  = Peek(parser);
  const char *at = parser->at;

  if (c == ',' && at > parser->text && FbIsDigit(at[-1]) && FbIsDigit(at[1]))
    return FbParserFail(parser, at, "unexpected comma; write decimals with a point, as in 0.5");
  if (c && (c < ' ' || c > '~'))
    return FbParserFail(parser, at, "this character is not plain ASCII; retype it, and write pi and theta in letters");
  if (c) return FbParserFail(parser, at, "expected %s, not '%c'", expected, c);
  return FbParserFail(parser, at, "expected %s, but the formula ends", expected);
}

static FbExpr Signed(FbParser *parser);
static FbExpr Read(FbParser *parser);

static FbExpr Product(FbParser *parser)
{
  FbExpr left = Signed(parser);

  for (;;) {
    if (Accept(parser, "*")) left = FB_APPLY(parser->set, MULTIPLY, left, Signed(parser));
    else if (Accept(parser, "/")) left = FB_APPLY(parser->set, DIVIDE, left, Signed(parser));
    else break;
  }
  if (FbIsLetter(Peek(parser)) || FbIsDigit(*parser->at) || *parser->at == '(')
    return FbParserFail(parser, parser->at, "an operator is missing; write a product with *, as in 2*x");
  return left;
}

static FbExpr Sum(FbParser *parser)
{
  FbExpr left = Product(parser);

  for (;;) {
    if (Accept(parser, "+")) left = FB_APPLY(parser->set, ADD, left, Product(parser));
    else if (Accept(parser, "-")) left = FB_APPLY(parser->set, SUBTRACT, left, Product(parser));
    else return left;
  }
}

/* Every comparison is the step of a difference, or 1 less that. */
static FbExpr Formula(FbParser *parser)
{
  const FbExpr left = Sum(parser);
  const int    less = Accept(parser, "<");

  if (!less && !Accept(parser, ">")) return left;
  const int    or_equal = *parser->at == '=' && Accept(parser, "=");
  const FbExpr right    = Sum(parser);
  const FbExpr step     = FB_APPLY(parser->set, STEP,
                               less == or_equal ? FB_APPLY(parser->set, SUBTRACT, right, left)
                                                    : FB_APPLY(parser->set, SUBTRACT, left, right));

  if (Peek(parser) == '<' || *parser->at == '>')
    return FbParserFail(parser, parser->at, "comparisons cannot be chained; write (a < x)*(x < b)");
  return or_equal ? step : FB_APPLY(parser->set, SUBTRACT, FB_ONE, step);
}

static FbExpr Number(FbParser *parser)
{
  const char  *start = parser->at;
  char        *end;
  const double value = strtod(start, &end);

  if (start[0] == '0' && (start[1] == 'x' || start[1] == 'X')) { /* a zero and a name, not hexadecimal */
    parser->at++;
    return FB_ZERO;
  }
  parser->at = end;
  if (isinf(value)) return FbParserFail(parser, start, "this number is too large; the largest is about 1.8e308");
  return FbGraphConstant(parser->set, value);
}

/* What follows "name(". */
static FbExpr Call(FbParser *parser, const char *place, const char name[])
{
  const FbOperation op          = FbParserFunction(parser, name);
  FbExpr            operands[3] = {FB_ZERO, FB_ZERO, FB_ZERO};
  int               count       = 0, arity;

  if (op == FB_OP_CONSTANT) return FbParserFailFunction(parser, place, name);
  arity = FbOperations[op].arity;
  do operands[count++] = Formula(parser);
  while (count < arity && Accept(parser, ","));
  if (count == arity && Accept(parser, ")")) return FbGraphApply(parser->set, op, operands);
  if (Peek(parser) == ')' || (*parser->at == ',' && !(FbIsDigit(parser->at[-1]) && FbIsDigit(parser->at[1]))))
    return FbParserFail(parser, parser->at, "%s takes %d argument%s", FbTypedAt(place).text, arity,
                        arity > 1 ? "s" : "");
  return Unexpected(parser, count < arity ? "','" : "')'");
}

/* A name that is not followed by a parenthesis. A definition is read when it is first met. */
static FbExpr Name(const FbParser *parser, const char *place, const char name[])
{
  char  *definition = NULL;
  FbExpr expr       = FbNameLookUp(parser, place, name, &definition);

  if (definition) {
    const FbTypedName typed = FbTypedAt(place);
    FbParser          inner = {.set     = parser->set,
                               .parent  = parser,
                               .option  = typed.text,
                               .text    = definition,
                               .allowed = FB_HAS_VARIABLE,
                               .depth   = parser->depth};

    expr = Read(&inner);
    if (PetscFree(definition)) parser->set->error = PETSC_ERR_MEM;
    FbNameDefine(parser, place, name, expr);
  }
  return FbNameAdmit(parser, place, name, expr);
}

static FbExpr Primary(FbParser *parser)
{
  const char  c     = Peek(parser);
  const char *start = parser->at;
  char        name[FB_MAX_NAME + 1];
  size_t      length;

  if (FbIsDigit(c) || (c == '.' && FbIsDigit(start[1]))) return Number(parser);
  if (c == '$' && parser->operands && FbIsDigit(start[1])) {
    parser->at += 2;
    return parser->operands[start[1] - '0'];
  }
  if (Accept(parser, "(")) {
    const FbExpr inside = Formula(parser);

    if (Accept(parser, ")")) return inside;
    return Peek(parser) ? Unexpected(parser, "an operator or ')'")
                        : FbParserFail(parser, start, "this '(' is never closed");
  }
  length = FbScanName(start, name);
  if (!length) return Unexpected(parser, "a number, a name or '('");
  if (length > FB_MAX_NAME) return FbParserFail(parser, start, "a name can have at most %d characters", FB_MAX_NAME);
  parser->at += length;
  return Accept(parser, "(") ? Call(parser, start, name) : Name(parser, start, name);
}

/* All recursion passes through here. */
static FbExpr Signed(FbParser *parser)
{
  FbExpr expr;

  if (parser->depth == MAX_DEPTH)
    return FbParserFail(parser, parser->at, "parentheses, powers and definitions nest more than %d deep", MAX_DEPTH);
  parser->depth++;
  if (Accept(parser, "+")) expr = Signed(parser);
  else if (Accept(parser, "-")) expr = FB_APPLY(parser->set, NEGATE, Signed(parser));
  else {
    expr = Primary(parser);
    if (Accept(parser, "^") || Accept(parser, "**")) expr = FB_APPLY(parser->set, POW, expr, Signed(parser));
  }
  parser->depth--;
  return expr;
}

static FbExpr Read(FbParser *parser)
{
  FbExpr expr;

  parser->at = parser->text;
  if (strlen(parser->text) > MAX_LENGTH)
    return FbParserFail(parser, NULL, "the formula has more than %d characters; name its parts with -fb_let_NAME",
                        MAX_LENGTH);
  if (!Peek(parser)) return FbParserFail(parser, NULL, "the formula is empty");
  expr = Formula(parser);
  if (Peek(parser) == ')') return FbParserFail(parser, parser->at, "this ')' closes nothing");
  return *parser->at ? Unexpected(parser, "an operator") : expr;
}

PetscErrorCode FbFormulasParse(FbFormulas set, const char option[], const char text[], unsigned allowed, FbExpr *expr)
{
  FbParser parser = {.set = set, .option = option, .text = text, .allowed = allowed};

  PetscFunctionBeginUser;
  *expr = Read(&parser);
  PetscCall(FbGraphCheck(set, option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbExpr FbGraphCompose(FbFormulas set, const char pattern[], const char *const names[], const FbExpr operands[])
{
  FbParser parser = {.set = set, .option = "pattern", .text = pattern, .names = names, .operands = operands};

  return Read(&parser);
}

PetscErrorCode FbExprCompose(FbFormulas set, const char pattern[], const FbExpr operands[], FbExpr *expr)
{
  static const char *const no_names[] = {NULL};

  PetscFunctionBeginUser;
  *expr = FbGraphCompose(set, pattern, no_names, operands);
  PetscCall(FbGraphCheck(set, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
