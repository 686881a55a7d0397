"""Memory and messages on several ranks, and a model of many more. The counts come from Open MPI's monitoring."""
import math
import re
import tempfile
from pathlib import Path

from .measure import Words, solve, table, test3

ELEMENTS = 1024
LATENCY, BANDWIDTH = 2e-6, 1e9  # assumed, for each rank of a cluster


def count(elements: int, ranks: int) -> tuple[float, float, float, float]:
    """Seconds, and the largest rank's peak memory, messages and bytes sent, those inside collectives included."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {"pml": "^ucx", "pml_monitoring_enable": 1, "pml_monitoring_enable_output": 3,
                    "pml_monitoring_filename": Path(folder, "rank")}
        one = solve(test3("coupled", elements), ranks, [word for pair in settings.items() for word in ("--mca", *pair)])
        sent = [re.findall(r"^E\t\d+\t\d+\t(\d+) bytes\t(\d+) msgs", path.read_text(), re.MULTILINE)
                for path in Path(folder).glob("rank.*")]
    return (one.seconds, one.peak_bytes, max(sum(int(messages) for _, messages in lines) for lines in sent),
            max(sum(int(size) for size, _ in lines) for lines in sent))


def traffic() -> None:
    measured = {ranks: count(ELEMENTS, ranks) for ranks in (1, 4, 16)}
    idle = {ranks: count(16, ranks)[1] for ranks in measured}

    # Lines of √P ranks exchange the tips of their band solves, in about log₂ √P rounds. The fit is to 16 ranks.
    def messages(ranks: int) -> float:
        return measured[16][2] * math.log2(ranks) / 4

    def size(elements: int, ranks: int) -> float:
        return measured[16][3] * elements / ELEMENTS * (1 - 1 / math.sqrt(ranks)) / 0.75

    def model(elements: int, ranks: int) -> Words:
        work = measured[1][0] * (elements / ELEMENTS) ** 2 / ranks
        memory = idle[16] + (measured[1][1] - idle[1]) * (elements / ELEMENTS) ** 2 / ranks
        return (f"{elements}²", round(memory / 1e6), f"{LATENCY * messages(ranks) / work:.0%}",
                f"{size(elements, ranks) / BANDWIDTH / work:.0%}")

    table(["Ranks", "Peak MB per rank", "Beyond a 16² solve", "Messages per rank", "By the model", "MB sent per rank",
           "By the model"],
          ([ranks, round(peak / 1e6), round((peak - idle[ranks]) / 1e6), sent, round(messages(ranks)), volume / 1e6,
            size(ELEMENTS, ranks) / 1e6] for ranks, (_, peak, sent, volume) in measured.items()))
    table(["Model of 1,000 ranks", "MB per rank", "Latency over work", "Transfer over work"],
          (model(elements, 1000) for elements in (4096, 16384, 32768)))
