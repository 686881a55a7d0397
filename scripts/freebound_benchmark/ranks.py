"""A rank's costs at a fixed size per rank, and a model of many more. Open MPI's monitoring counts the messages."""
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .measure import LAYER, Words, fastest, solve, table, test3

RANKS = 1, 8, 13, 27, 64
EDGES = {2: 256, 3: 24}  # elements along an axis for one rank, by dimension
MODEL_EDGES = {2: 512, 3: 64}
LATENCY, BANDWIDTH, FLOP_RATE = 2e-6, 1e9, 1e10  # assumed, for each rank of a cluster; the last for LAPACK
EIGENVECTOR_FLOPS = 30  # times the cube of an axis' size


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
        log = Path(folder, "log")
        settings = {"pml": "^ucx", "pml_monitoring_enable": 1, "pml_monitoring_enable_output": 3,
                    "pml_monitoring_filename": Path(folder, "rank")}
        one = solve([*problem(dimension, elements), "-log_view", f":{log}"], ranks,
                    [word for pair in settings.items() for word in ("--mca", *pair)])
        sent = [re.findall(r"^E\t\d+\t\d+\t(\d+) bytes\t(\d+) msgs", path.read_text(), re.MULTILINE)
                for path in Path(folder).glob("rank.*")]
        flops = float(re.findall(r"^Flops?: +(\S+)", log.read_text(), re.MULTILINE)[0])
    return Costs(flops, one.peak_bytes, max(sum(int(messages) for _, messages in lines) for lines in sent),
                 max(sum(int(size) for size, _ in lines) for lines in sent))


def model(dimension: int, ranks: int, measured: Costs, work: float) -> Words:
    """Each rank exchanges with all others on its lines: the ends of its block in the plane, and all of it in space."""
    line, measured_line = ranks ** (1 / dimension), RANKS[-1] ** (1 / dimension)
    growth = (MODEL_EDGES[dimension] / EDGES[dimension]) ** (1 if dimension == 2 else 3)
    messages = measured.messages * (line - 1) / (measured_line - 1)
    sent = measured.sent_bytes * growth * (1 - 1 / line) / (1 - 1 / measured_line)
    eigenvectors = 3 * EIGENVECTOR_FLOPS * (line * MODEL_EDGES[dimension]) ** 3 / FLOP_RATE if dimension == 3 else 0
    return (f"{MODEL_EDGES[dimension]}{'²³'[dimension - 2]}", ranks,
            *(f"{seconds / work:.0%}" for seconds in (LATENCY * messages, sent / BANDWIDTH, eigenvectors)))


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
    table(["Elements per rank", "Ranks", "Latency over work", "Transfer over work", "Eigenvectors over work"],
          (model(dimension, ranks, measured[dimension], work[dimension])
           for dimension in EDGES for ranks in (100, 1000, 10000)))
