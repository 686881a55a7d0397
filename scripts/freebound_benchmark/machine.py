"""The machine, and the kernels against what it can do."""
import os
import re
from pathlib import Path
from typing import Iterator

from .measure import BUILD, PROGRAM, SCHEMES, Words, output, table, test3, yardstick

# Flops and bytes of memory traffic for a cubic unknown at 512², counted from the loops. The source is not counted.
# The preconditioner makes 13 sweeps, each with 28 flops and three passes over an array, and seven more passes.
WORK = {
    "coupled": {"residual": (1100, 56), "linearize": (2800, 200), "operator": (970, 112)},
    "collocation": {"residual": (130, 56), "linearize": (480, 130), "operator": (130, 88)},
}
PRECONDITIONER = {"preconditioner": (370, 370)}


def describe() -> None:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    print(f"\n{model.group(1) if model else 'Unknown processor'}, {os.cpu_count()} cores")
    print(output([PROGRAM, "-version"]).strip())
    print(f"One yardstick is {1000 * yardstick():.1f} ms")


def kernels() -> None:
    def rows(name: str, scheme: str) -> Iterator[Words]:
        unit, unknowns = yardstick(), 512 * 516
        lines = output([BUILD / "benchmark_kernels", *test3(scheme, 512)]).splitlines()
        found = {key: float(value) for key, value in map(str.split, lines)}
        flop_rate, bandwidth = found["spin_flops"] / found["spin"], found["stream_bytes"] / found["stream"]
        peaks.append(f"{flop_rate / 1e9:.0f} Gflop/s and {bandwidth / 1e9:.0f} GB/s")
        for kernel, (flops, traffic) in {**WORK[scheme], **PRECONDITIONER}.items():
            rate = unknowns / found[kernel]
            yield (name, kernel, found[kernel] / unit, f"{flops * rate / flop_rate:.0%}",
                   f"{traffic * rate / bandwidth:.0%}")
        yield name, "assembly, with allocation", found["assemble"] / unit, "", ""

    peaks: list[str] = []
    table(["Scheme", "Kernel", "Yardsticks", "Of the flop rate", "Of the bandwidth"],
          (row for name, scheme in SCHEMES.items() for row in rows(name, scheme)))
    print(f"\nOne core reached {peaks[0]}.")
