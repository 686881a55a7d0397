"""A rank's costs at a fixed size per rank, and a model of many more.

Open MPI's monitoring counts the messages, and tests/benchmark/preload/counter.c the persistent ones that it misses.
"""
import math
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from . import network
from .measure import BUILD, LAYER, MPIEXEC, Words, fastest, solve, table, test3

RANKS = 1, 8, 64
EDGES = {2: 256, 3: 24}  # elements along an axis for one rank, by dimension
MODEL_EDGES = {2: 512, 3: 64}
LATENCY, BANDWIDTH = 2e-6, 1e9  # assumed, for each rank of a cluster
COARSEST = 16  # elements along an axis of the sequence's first mesh

# Every rank gets the free curve in the plane, and the bands of each axis in space: so many bytes for an element of an
# axis. On 64 ranks these arrays are short, and go down a binomial tree. A long one is scattered and gathered again,
# which costs twice its length.
AXIS_BYTES = {2: 44, 3: 860}
DELAYS = 0.004, 0.008  # long enough to outweigh the work of 64 ranks on a few cores


@dataclass
class Costs:
    """Each is the largest of any rank. Messages include those inside collectives."""
    flops: float
    peak_bytes: float
    messages: int
    sent_bytes: int


def problem(dimension: int, elements: int) -> list[object]:
    return test3("coupled", elements, *(LAYER if dimension == 3 else []))


def count(dimension: int, elements: int, ranks: int) -> Costs:
    with tempfile.TemporaryDirectory() as folder:
        settings = {"pml": "^ucx", "pml_monitoring_enable": 1, "pml_monitoring_enable_output": 3,
                    "pml_monitoring_filename": Path(folder, "rank")}
        one = solve(problem(dimension, elements), ranks,
                    [MPIEXEC, *(word for pair in settings.items() for word in ("--mca", *pair)),
                     "-x", f"LD_PRELOAD={BUILD / 'libbenchmark_counter.so'}", "-x", f"FREEBOUND_COUNTS={folder}/own"])
        totals = []
        for rank in range(ranks):
            messages, sent, flops = map(int, Path(folder, f"own.{rank}").read_text().split())
            profile = Path(folder, f"rank.{rank}.prof").read_text()
            for size, number in re.findall(r"^E\t\d+\t\d+\t(\d+) bytes\t(\d+) msgs", profile, re.MULTILINE):
                messages, sent = messages + int(number), sent + int(size)
            totals.append((flops, messages, sent))
    flops, messages, sent = (max(column) for column in zip(*totals))
    return Costs(flops, one.peak_bytes, messages, sent)


def model(dimension: int, ranks: int, measured: Costs, work: float) -> Words:
    """Reductions and band solves take log P messages, on each mesh of the sequence. Bytes follow a block's faces, and
    in the plane, where band solves send most of them, log P too."""
    def elements(count: int, edge: int) -> float:
        return float(edge * count ** (1 / dimension))

    def axis_bytes(count: int, edge: int) -> float:
        return AXIS_BYTES[dimension] * elements(count, edge) * (math.log2(count) if count <= RANKS[-1] else 2)

    small, large = (RANKS[-1], EDGES[dimension]), (ranks, MODEL_EDGES[dimension])
    depth = math.log2(ranks) / math.log2(RANKS[-1])
    meshes = math.log2(2 * elements(*large) / COARSEST) / math.log2(2 * elements(*small) / COARSEST)
    faces = (MODEL_EDGES[dimension] / EDGES[dimension]) ** (dimension - 1) * (depth if dimension == 2 else 1)
    seconds = (LATENCY * measured.messages * depth * meshes,
               (measured.sent_bytes - axis_bytes(*small)) * faces / BANDWIDTH, axis_bytes(*large) / BANDWIDTH)
    return (f"{MODEL_EDGES[dimension]}{'²³'[dimension - 2]}", ranks, *(f"{part / work:.0%}" for part in seconds))


def traffic() -> None:
    measured: dict[int, Costs] = {}

    def row(dimension: int, ranks: int) -> Words:
        elements = round(EDGES[dimension] * ranks ** (1 / dimension))
        one = measured[dimension] = count(dimension, elements, ranks)
        return (f"{elements}{'²³'[dimension - 2]}", ranks, one.flops / 1e9, round(one.peak_bytes / 1e6), one.messages,
                one.sent_bytes / 1e6)

    table(["Mesh", "Ranks", "Gflop", "Peak MB", "Messages", "MB sent"],
          (row(dimension, ranks) for dimension in EDGES for ranks in RANKS))
    work = {dimension: fastest(problem(dimension, edge), repeats=3).seconds for dimension, edge in MODEL_EDGES.items()}
    table(["Elements per rank", "Ranks", "Latency over work", "Transfer over work", "Whole axes over work"],
          (model(dimension, ranks, measured[dimension], work[dimension])
           for dimension in EDGES for ranks in (100, 1000, 10000)))


def latency() -> None:
    """The model has a rank wait once for each message that it sends. The time's slope by the delay counts the waits."""
    def row(dimension: int, ranks: int) -> Words:
        elements, seconds = round(EDGES[dimension] * ranks ** (1 / dimension)), []
        with network.cluster(ranks) as (link, launcher):
            for link.delay in DELAYS:
                seconds.append(solve(problem(dimension, elements), ranks, launcher).seconds)
        return (f"{elements}{'²³'[dimension - 2]}", ranks, count(dimension, elements, ranks).messages,
                (seconds[1] - seconds[0]) / (DELAYS[1] - DELAYS[0]))

    if os.geteuid():
        print("\nOnly root can make network namespaces.")
        return
    table(["Mesh", "Ranks", "Messages", "Waits"], (row(dimension, ranks) for dimension in EDGES for ranks in RANKS[1:]))
