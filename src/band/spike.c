#include "band/spike.h"

#include "band/pivoted.h"
#include "base/index.h"

struct FbSpikeData {
  MPI_Comm    comm;
  PetscMPIInt rank, size, *counts;
  PetscBool   periodic;
  PetscInt    each;    /* a rank has so many tips, and entries of its halo */
  PetscInt   *sources; /* for each such entry of each rank: its unknown, or -1 beyond an open end */
  FbPivoted   equations;
};

/* A rank's first unknown. A ring is folded, with ranks from its two ends in turn, so that neighbours stay near. */
static PetscInt FirstOf(FbSpike self, PetscInt rank)
{
  if (!self->periodic) return self->each * rank;
  return self->each * PetscMin(2 * rank, 2 * (self->size - rank) - 1);
}

static PetscInt SourceOf(FbSpike self, const PetscInt rows[], PetscInt rank, PetscInt h)
{
  const PetscInt w = self->each / 2, side = h < w ? -1 : 1;
  PetscInt       depth = h < w ? w - 1 - h : h - w;

  for (;;) {
    rank += side;
    if (!self->periodic && (rank < 0 || rank >= self->size)) return -1;
    rank = FbWrap(rank, self->size);
    if (depth < rows[rank]) return FirstOf(self, rank) + (side > 0 ? depth : 2 * w - 1 - depth);
    depth -= rows[rank];
  }
}

/* Each tip, less its responses to the halo, is what it would be without one. */
static PetscErrorCode Factor(FbSpike self, const PetscInt rows[], const PetscReal responses[])
{
  const PetscInt each = self->each, order = each * self->size;
  PetscInt       width = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < order; k++) {
    const PetscInt first  = FirstOf(self, k / each),
                   source = self->sources[k] = SourceOf(self, rows, k / each, k % each);

    if (source >= 0) width = PetscMax(width, PetscMax(source - first, first + each - 1 - source));
  }
  PetscCall(FbPivotedCreate(order, width, &self->equations));
  for (PetscInt k = 0; k < order; k++) {
    const PetscInt row = FirstOf(self, k / each) + k % each, *sources = self->sources + k / each * each;

    *FbPivotedAt(&self->equations, row, row) = 1;
    for (PetscInt h = 0; h < each; h++)
      if (sources[h] >= 0) *FbPivotedAt(&self->equations, row, sources[h]) -= responses[k * each + h];
  }
  if (!FbPivotedFactor(&self->equations))
    *FbPivotedAt(&self->equations, order - 1, order - 1) = NAN; /* for the caller to meet */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpikeCreate(MPI_Comm comm, PetscBool periodic, PetscInt rows, PetscInt w, const PetscReal responses[],
                             FbSpike *created)
{
  const PetscMPIInt square = (PetscMPIInt)(4 * w * w);
  PetscInt         *all_rows;
  PetscReal        *all_responses;
  FbSpike           self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created = self;
  *self    = (struct FbSpikeData){.comm = comm, .periodic = periodic, .each = 2 * w};
  PetscCallMPI(MPI_Comm_rank(comm, &self->rank));
  PetscCallMPI(MPI_Comm_size(comm, &self->size));
  PetscCall(PetscMalloc2(self->each * self->size, &self->sources, 4 * self->size, &self->counts));
  PetscCall(PetscMalloc2(self->size, &all_rows, square * self->size, &all_responses));
  PetscCallMPI(MPI_Allgather(&rows, 1, MPIU_INT, all_rows, 1, MPIU_INT, comm));
  PetscCallMPI(MPI_Allgather(responses, square, MPIU_REAL, all_responses, square, MPIU_REAL, comm));
  PetscCall(Factor(self, all_rows, all_responses));
  PetscCall(PetscFree2(all_rows, all_responses));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpikeDestroy(FbSpike *spike)
{
  PetscFunctionBeginUser;
  if (!*spike) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbPivotedDestroy(&(*spike)->equations));
  PetscCall(PetscFree2((*spike)->sources, (*spike)->counts));
  PetscCall(PetscFree(*spike));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies between this rank's rows and the same sorted by the rank that each line goes to. */
static PetscErrorCode Sort(FbSpike self, PetscInt lines, PetscBool back, PetscReal values[], PetscReal sorted[])
{
  PetscFunctionBeginUser;
  for (PetscMPIInt r = 0; r < self->size; r++) {
    const PetscInt first = FbShareStart(lines, self->size, r), share = FbShareCount(lines, self->size, r);

    for (PetscInt t = 0; t < self->each; t++, sorted += share)
      PetscCall(
          PetscArraycpy(back ? values + t * lines + first : sorted, back ? sorted : values + t * lines + first, share));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpikeSolve(FbSpike self, PetscInt lines, PetscReal values[])
{
  const PetscMPIInt size = self->size;
  const PetscInt    each = self->each, share = FbShareCount(lines, size, self->rank);
  PetscMPIInt      *sent = self->counts, *sent_from = sent + size, *got = sent_from + size, *got_at = got + size;
  PetscReal        *sorted, *tips, *halos;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(each * lines, &sorted, size * each * share + 1, &tips, size * each * share + 1, &halos));
  for (PetscMPIInt r = 0; r < size; r++) {
    sent_from[r] = (PetscMPIInt)(each * FbShareStart(lines, size, r));
    sent[r]      = (PetscMPIInt)(each * FbShareCount(lines, size, r));
    got[r]       = (PetscMPIInt)(each * share);
    got_at[r]    = (PetscMPIInt)(FirstOf(self, r) * share);
  }
  PetscCall(Sort(self, lines, PETSC_FALSE, values, sorted));
  PetscCallMPI(MPI_Alltoallv(sorted, sent, sent_from, MPIU_REAL, tips, got, got_at, MPIU_REAL, self->comm));
  FbPivotedSolve(&self->equations, share, tips);
  for (PetscInt k = 0; k < size * each; k++) {
    PetscReal *halo = halos + (FirstOf(self, k / each) + k % each) * share;

    if (self->sources[k] < 0) PetscCall(PetscArrayzero(halo, share));
    else PetscCall(PetscArraycpy(halo, tips + self->sources[k] * share, share));
  }
  PetscCallMPI(MPI_Alltoallv(halos, got, got_at, MPIU_REAL, sorted, sent, sent_from, MPIU_REAL, self->comm));
  PetscCall(Sort(self, lines, PETSC_TRUE, values, sorted));
  PetscCall(PetscFree3(sorted, tips, halos));
  PetscCall(PetscLogFlops(3.0 * self->equations.band.half_width * size * each * share));
  PetscFunctionReturn(PETSC_SUCCESS);
}
