#include "scheme/volume.h"

typedef struct {
  const FbPiece *piece;
  FbRulings      rulings;
  FbFault       *fault;
} Residual;

static PetscErrorCode ResidualTerms(const FbLine *line, FbTerms *terms, void *context)
{
  Residual      *residual = context;
  const FbPiece *piece    = residual->piece;
  PetscReal      weight;
  FbMappedLine   mapped;

  PetscFunctionBeginUser;
  PetscCall(FbPieceMapLine(piece, &residual->rulings, line, &mapped, &weight, residual->fault));
  if (piece->axis < 0) FbPatchCheckLine(piece->patch, &mapped, residual->fault);
  if (!residual->fault->kind)
    PetscCall(
        piece->equation->terms(piece, &mapped, weight / piece->patch->problem->value_scale, terms, residual->fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeResidual(const FbPieces *pieces, PetscReal equations[], FbFault *fault)
{
  const FbPatch *patch = pieces->piece->patch;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(equations, FbSpaceOwnedCount(&patch->space)));
  for (int k = 0; k < pieces->count; k++) {
    const PetscBool vertical = (PetscBool)(!k && FbPiecesAreVertical(pieces));
    const FbPiece   piece    = vertical ? FbPieceSource(pieces->piece[k]) : pieces->piece[k];
    Residual        residual = {.piece = &piece, .fault = fault};
    const FbSweep   sweep    = FbPieceSweep(&piece, ResidualTerms, &residual);

    if (vertical) PetscCall(FbVerticalResidual(pieces, equations, fault));
    if (vertical && !FbPiecesSweepSource(pieces)) continue;
    PetscCall(FbRulingsCreate(patch, piece.grid.rule, &residual.rulings));
    PetscCall(FbSweepAdd(&sweep, &patch->u, equations));
    PetscCall(FbRulingsDestroy(&residual.rulings));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LinearTerms(const FbLine *line, FbTerms *terms, void *context)
{
  FbLinearPiece *linear = context;
  PetscReal      weight;
  FbMappedLine   mapped;

  PetscFunctionBeginUser;
  PetscCall(FbPieceMapLine(linear->piece, &linear->rulings, line, &mapped, &weight, NULL));
  linear->piece->equation->linear(linear->piece, &linear->response, &mapped, weight, terms);
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbSweep FbVolumeLinearSweep(FbLinearPiece *linear)
{
  return FbPieceSweep(linear->piece, LinearTerms, linear);
}

/* Without a stored coupling, one sweep gives both derivatives. Its lines have the state, and their partners δu. */
typedef struct {
  const FbVolumeJacobian *jacobian;
  FbLinearPiece          *linear;
  _Alignas(32) PetscReal rate[FB_TILE_ROW]; /* of the source, on a line that has no room for it */
} Change;

static PetscErrorCode GetSourceRate(Change *change, const FbLine *line, const PetscReal *rate[])
{
  const FbSourceRates *rates = &change->jacobian->rates;
  const FbGrid        *grid  = &change->linear->piece->grid;

  const PetscInt place  = line->index * grid->tile_count + (PetscInt)(line->tile - grid->tiles);
  PetscReal     *row    = place < rates->count ? rates->rows + place * rates->length : change->rate;
  const FbPiece *source = &change->jacobian->source;
  FbTerms        terms;
  FbMappedLine   mapped;
  FbMedium       medium;
  PetscReal      weight;

  PetscFunctionBeginUser;
  *rate = row;
  if (place < rates->count && rates->known) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbPieceMapLine(source, &change->linear->rulings, line, &mapped, &weight, NULL));
  PetscCall(source->equation->linearize(source, &mapped, FB_MOVES_UPRIGHT, NULL, &medium, &(FbFault){0}));
  FbTermsClear(&terms);
  source->equation->variation(source, &medium, &mapped, weight / source->patch->problem->value_scale,
                              &(FbSheetJet){.along = mapped.ruling->motion[FB_HEIGHT]}, &terms);
  FbTileTest(line->tile, terms.value, NULL, row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The terms and δu both count in units of the value scale, so the move is divided by that. */
static PetscErrorCode ChangeTerms(const FbLine *line, FbTerms *terms, void *context)
{
  Change                 *change   = context;
  const FbVolumeJacobian *jacobian = change->jacobian;
  const FbPiece          *piece    = change->linear->piece;
  const FbProblem        *problem  = piece->patch->problem;
  const PetscReal         unit     = 1 / problem->value_scale;
  FbSheetJet              move     = {.lateral.first = {0, 0}};
  PetscReal               weight, jet[FB_JET_SIZE];
  FbMappedLine            mapped;
  FbMedium                medium;

  PetscFunctionBeginUser;
  PetscCall(FbPieceMapLine(piece, &change->linear->rulings, line, &mapped, &weight, NULL));
  for (int c = FbMotionFirstCoordinate(jacobian->motion); c <= FB_HEIGHT; c++) {
    FbSurfaceEvaluate(&jacobian->state.surface, problem, &jacobian->moves[c],
                      (FbBasePoint){{line->point[FB_ALONG], line->point[FB_LATERAL]}}, jet);
    terms->factor = jet[FB_JET_VALUE];
    for (int m = 0; m < FB_JET_SIZE; m++) jet[m] *= unit;
    move = FbSheetJetSum(move, FbRulingMove(mapped.ruling, c, jet));
  }
  medium.sampled = 0;
  if (jacobian->rates.rows && piece->axis < 0) PetscCall(GetSourceRate(change, line, &terms->tested));
  else PetscCall(piece->equation->linearize(piece, &mapped, FbMovesOf(jacobian->motion), NULL, &medium, &(FbFault){0}));
  piece->equation->variation(piece, &medium, &mapped, weight, &move, terms);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SourceChangeTerms(const FbLine *line, FbTerms *terms, void *context)
{
  Change *change = context;

  terms->factor = FbVerticalMoves(change->jacobian->vertical)[line->index];
  return GetSourceRate(change, line, &terms->tested);
}

/* Returns whether anything moves. */
static PetscBool SetMoves(FbVolumeJacobian *jacobian, const FbGhosted *s)
{
  PetscBool moves = PETSC_FALSE;

  for (PetscInt k = 0; k < FbGhostedSize(s); k++) {
    for (int c = 0; c < 2; c++) jacobian->moves[c].values[k] = s->values[k] * jacobian->motion->direction[c].values[k];
    if (s->values[k] != 0) moves = PETSC_TRUE;
  }
  return moves;
}

static PetscErrorCode AddPiece(FbVolumeJacobian *jacobian, int k, const FbGhosted *u, PetscBool moves,
                               PetscReal equations[])
{
  Change        change = {.jacobian = jacobian, .linear = &jacobian->linear[k]};
  const FbSweep linear = FbVolumeLinearSweep(change.linear),
                both   = FbPieceSweep(change.linear->piece, ChangeTerms, &change),
                source = FbPieceSweep(&jacobian->source, SourceChangeTerms, &change);

  PetscFunctionBeginUser;
  if (!k && jacobian->vertical) {
    PetscCall(FbVerticalApply(jacobian->vertical, u, moves ? &jacobian->moves[FB_HEIGHT] : NULL, &jacobian->state.u,
                              equations));
    if (moves && jacobian->rates.rows) PetscCall(FbSweepAdd(&source, &jacobian->state.u, equations));
  } else if (moves && !jacobian->coupling) PetscCall(FbSweepAddPair(&both, &jacobian->state.u, u, equations));
  else PetscCall(FbSweepAdd(&linear, u, equations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeApply(FbVolumeJacobian *jacobian, const FbGhosted *u, const FbGhosted *s, PetscReal equations[])
{
  const FbBox     own   = u->own;
  const PetscBool moves = (PetscBool)(jacobian->motion && SetMoves(jacobian, s));

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(equations, FbBoxSize(own, 0, u->axes)));
  for (int k = 0; k < jacobian->pieces->count; k++) PetscCall(AddPiece(jacobian, k, u, moves, equations));
  if (moves) jacobian->rates.known = PETSC_TRUE;
  for (PetscInt row = 0; row < own.count[FB_ALONG] && moves && jacobian->coupling; row++) {
    const FbRange  columns = FbRuleColumns(&jacobian->pieces->piece->grid.rule[FB_ALONG], own.start[FB_ALONG] + row);
    const PetscInt count   = own.count[FB_ACROSS];

    FbAccumulate(columns.count, FbGhostedAt(s, columns.first, 0, 0),
                 jacobian->coupling + FbCouplingPlace(jacobian->pieces, row, 0, 0), count, count,
                 equations + row * count);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
