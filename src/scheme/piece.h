/* The equations of u are a sum of pieces: that inside the domain, and one for each fixed face with a flux. Each has its
   points, and pointwise terms with their derivatives. */
#ifndef FB_SCHEME_PIECE_H
#define FB_SCHEME_PIECE_H

#include "scheme/volume_terms.h"

/* What the derivative by u needs at each point, or NULL for what is zero or one. */
typedef struct {
  PetscReal *reaction;           /* the source's derivative by u, or on a face the term's */
  PetscReal *conductance;        /* w a, in the weak form */
  PetscReal *carry[FB_MAX_AXES]; /* there, the derivatives of the slopes by u; in the strong form, the source's by those
                                    of u */
} FbResponse;

/* The data on a line. */
typedef struct {
  _Alignas(32) FbLineArray sources[FB_DU + 1], coefficients[FB_DZU + 1], vectors[FB_MAX_AXES];
  PetscReal *f[FB_PARTIAL_COUNT]; /* the whole source, as far as it is wanted; f[FB_VALUE] is NULL if there is none */
  PetscBool  weighs;              /* `coefficients` hold w a, and `vectors` the slopes without it */
  FbResponse response;            /* on this line. In the strong form, `vectors` hold ∇u */
} FbMedium;

typedef enum { FB_MOVES_NEVER, FB_MOVES_UPRIGHT, FB_MOVES_ANYHOW } FbMoves;

typedef struct FbPiece FbPiece;

/* `weight` is that of the line's point of the base. */
typedef struct {
  PetscErrorCode (*terms)(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbTerms *terms, FbFault *fault);
  PetscErrorCode (*create_response)(const FbPiece *piece, FbResponse *response);

  /* Fills the line's part of a response, and prepares for `variation` if the mesh moves. */
  PetscErrorCode (*linearize)(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbMoves moves,
                              const FbResponse *response, FbMedium *medium, FbFault *fault);

  /* The change in the terms for a move of the free boundary, and for the change in u that the line holds. */
  void (*variation)(const FbPiece *piece, const FbMedium *medium, const FbMappedLine *mapped, PetscReal weight,
                    FbSheetJet move, FbTerms *terms);
  void (*linear)(const FbPiece *piece, const FbResponse *response, const FbMappedLine *mapped, PetscReal weight,
                 FbTerms *terms);
} FbEquation;

struct FbPiece {
  const FbPatch    *patch;
  const FbEquation *equation;
  const FbForm     *form; /* inside */
  FbGrid            grid;
  PetscBool         collocated;
  int               axis, end;       /* of a face */
  int               lowest, highest; /* the orders of the derivatives of u that it reads */
};

typedef struct {
  int     count;
  FbPiece piece[2 * FB_MAX_AXES]; /* the first is inside */
} FbPieces;

/* The distance w from the axis over its scale, or 1; and its derivative by y. */
static inline PetscReal FbAxialWeight(const FbProblem *problem, PetscReal y)
{
  return problem->axisymmetric ? y / problem->radius : 1;
}

static inline PetscReal FbAxialSlope(const FbProblem *problem)
{
  return problem->axisymmetric ? 1 / problem->radius : 0;
}

#endif
