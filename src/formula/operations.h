/* The operations of which formulas are made: each one's value beside its derivative. */
#ifndef FB_FORMULA_OPERATIONS_H
#define FB_FORMULA_OPERATIONS_H

enum {
  FB_COMMUTES = 1,
  FB_EDGE     = 2, /* a rounding error in an operand can cross a jump, or leave the domain */
  FB_INTERNAL = 4  /* not for users */
};

/* X(identifier, name, operands, traits, value, differential). The value is C in the operands a, b, c. The differential
   is a formula in these, their differentials da, db, dc, and the value f.

   A gate is a product that is zero wherever its first factor is, even if the second is infinite. A chain is the
   product of the chain rule for a function whose slope can be infinite; simplify.c makes it a gate or a plain product.

   A level is no function of its operands alone. It is that of a region at the point (a, b), or a first derivative, as
   the constant c says: three times the region's number, plus 1 for x or 2 for y.
 */
// clang-format off
#define FB_OPERATIONS(X) \
  X(ADD,      "+",        2, FB_COMMUTES, a + b,          "da + db") \
  X(SUBTRACT, "-",        2, 0,           a - b,          "da - db") \
  X(MULTIPLY, "*",        2, FB_COMMUTES, a * b,          "da*b + a*db") \
  X(DIVIDE,   "/",        2, 0,           a / b,          "(da - f*db)/b") \
  X(NEGATE,   "-",        1, 0,           -a,             "-da") \
  X(POW,      "pow",      2, FB_EDGE,     pow(a, b),      "chain(da, gate(b, a^(b - 1))) + db*gate(f, log(a))") \
  X(SQRT,     "sqrt",     1, FB_EDGE,     sqrt(a),        "chain(da, 0.5/f)") \
  X(CBRT,     "cbrt",     1, FB_EDGE,     cbrt(a),        "chain(da, 1/(3*f^2))") \
  X(HYPOT,    "hypot",    2, FB_COMMUTES, hypot(a, b),    "chain(da, a/f) + chain(db, b/f)") \
  X(EXP,      "exp",      1, 0,           exp(a),         "da*f") \
  X(EXP2,     "exp2",     1, 0,           exp2(a),        "da*log(2)*f") \
  X(EXPM1,    "expm1",    1, 0,           expm1(a),       "da*exp(a)") \
  X(LOG,      "log",      1, 0,           log(a),         "da/a") \
  X(LOG2,     "log2",     1, 0,           log2(a),        "da/log(2)/a") \
  X(LOG10,    "log10",    1, 0,           log10(a),       "da/log(10)/a") \
  X(LOG1P,    "log1p",    1, 0,           log1p(a),       "da/(1 + a)") \
  X(SIN,      "sin",      1, 0,           sin(a),         "da*cos(a)") \
  X(COS,      "cos",      1, 0,           cos(a),         "-da*sin(a)") \
  X(TAN,      "tan",      1, 0,           tan(a),         "da*(1 + f^2)") \
  X(ASIN,     "asin",     1, FB_EDGE,     asin(a),        "chain(da, ((1 - a)*(1 + a))^-0.5)") \
  X(ACOS,     "acos",     1, FB_EDGE,     acos(a),        "-chain(da, ((1 - a)*(1 + a))^-0.5)") \
  X(ATAN,     "atan",     1, 0,           atan(a),        "da/(1 + a^2)") \
  X(ATAN2,    "atan2",    2, FB_EDGE,     atan2(a, b),    "(da*b - a*db)/(a^2 + b^2)") \
  X(SINH,     "sinh",     1, 0,           sinh(a),        "da*cosh(a)") \
  X(COSH,     "cosh",     1, 0,           cosh(a),        "da*sinh(a)") \
  X(TANH,     "tanh",     1, 0,           tanh(a),        "da*sech(a)^2") \
  X(SECH,     "sech",     1, 0,           1 / cosh(a),    "-da*f*tanh(a)") \
  X(ASINH,    "asinh",    1, 0,           asinh(a),       "da/hypot(1, a)") \
  X(ACOSH,    "acosh",    1, FB_EDGE,     acosh(a),       "chain(da, ((a - 1)*(a + 1))^-0.5)") \
  X(ATANH,    "atanh",    1, 0,           atanh(a),       "da/((1 - a)*(1 + a))") \
  X(ERF,      "erf",      1, 0,           erf(a),         "2/sqrt(pi)*da*exp(-a^2)") \
  X(ERFC,     "erfc",     1, 0,           erfc(a),        "-2/sqrt(pi)*da*exp(-a^2)") \
  X(FLOOR,    "floor",    1, FB_EDGE,     floor(a),       "0") \
  X(CEIL,     "ceil",     1, FB_EDGE,     ceil(a),        "0") \
  X(ROUND,    "round",    1, FB_EDGE,     round(a),       "0") \
  X(TRUNC,    "trunc",    1, FB_EDGE,     trunc(a),       "0") \
  X(FMOD,     "fmod",     2, FB_EDGE,     fmod(a, b),     "da - db*round((a - f)/b)") \
  X(COPYSIGN, "copysign", 2, FB_EDGE,     copysign(a, b), "select(a, da, -da)*copysign(1, b)") \
  X(ABS,      "abs",      1, 0,           fabs(a),        "select(a, da, -da)") \
  X(MIN,      "min",      2, FB_COMMUTES, a < b || isnan(a) ? a : b, "select(b - a, da, db)") \
  X(MAX,      "max",      2, FB_COMMUTES, a > b || isnan(a) ? a : b, "select(a - b, da, db)") \
  X(IF,       "if",       3, FB_EDGE,     isnan(a) ? a : a != 0 ? b : c, "if(a, db, dc)") \
  X(STEP,     "step",     1, FB_INTERNAL | FB_EDGE, isnan(a) ? a : a >= 0, "0") \
  X(LEVEL,    "level",    3, FB_INTERNAL | FB_EDGE, NAN, "da*level(a, b, c + 1) + db*level(a, b, c + 2)") \
  X(SELECT,   "select",   3, FB_INTERNAL | FB_EDGE, isnan(a) ? a : a >= 0 ? b : c, "select(a, db, dc)") \
  X(GATE,     "gate",     2, FB_INTERNAL, a * (a == 0 ? 0 : b), "gate(da, b) + gate(a, db)") \
  X(CHAIN,    "chain",    2, FB_INTERNAL, a * b,          NULL) \
  X(INVERT,   "invert",   1, FB_INTERNAL, 1 / a,          NULL) \
  X(COPY,     "copy",     1, FB_INTERNAL, a,              NULL)

typedef enum {
#define FB_ENUMERATE(id, ...) FB_OP_##id,
  FB_OPERATIONS(FB_ENUMERATE)
#undef FB_ENUMERATE
  FB_OP_CONSTANT, /* the first that is not in the table */
  FB_OP_INPUT,    /* a variable or a parameter */
  FB_OP_SPREAD,   /* in programs: an array filled with one number */
  FB_OP_FUSED     /* in programs: s*a*b + t*c*d for numbers s, t and arrays a, b, c, d, of which b, c, d may be absent */
} FbOperation;
// clang-format on

typedef struct {
  const char *name;
  int         arity;
  unsigned    traits;
  const char *differential;
} FbOperationInfo;

extern const FbOperationInfo FbOperations[FB_OP_CONSTANT];

#endif
