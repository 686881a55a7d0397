"""The machine, and the kernels against what it can do."""
import os
import re
from pathlib import Path
from typing import Iterator

from .measure import BUILD, LAYER, PROGRAM, SCHEMES, Words, output, table, test3, yardstick


def describe() -> None:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    print(f"\n{model.group(1) if model else 'Unknown processor'}, {os.cpu_count()} cores")
    print(output([PROGRAM, "-version"]).strip())
    print(f"One yardstick is {1000 * yardstick():.1f} ms")


def kernels() -> None:
    """The flops are those that PETSc logs: of the sums and the band solves, but not of the pointwise terms."""
    def rows(mesh: str, name: str, words: Words) -> Iterator[Words]:
        unit = yardstick()
        lines = output([BUILD / "benchmark_kernels", *words]).splitlines()
        found = {kernel: (float(seconds), float(flops)) for kernel, seconds, flops in map(str.split, lines)}
        seconds, flops = found.pop("spin")
        peaks.append(flops / seconds)
        for kernel, (seconds, flops) in found.items():
            share = flops / seconds / peaks[-1]
            yield mesh, name, kernel, seconds / unit, "" if kernel in ("linearize", "assembly") else f"{share:.0%}"

    peaks: list[float] = []
    meshes: list[tuple[str, int, Words]] = [("512²", 512, []), ("64³", 64, LAYER)]
    table(["Mesh", "Scheme", "Kernel", "Yardsticks", "Of the flop rate"],
          (row for mesh, count, words in meshes
           for name, scheme in SCHEMES.items() for row in rows(mesh, name, test3(scheme, count, *words))))
    print(f"\nOne core reached {peaks[0] / 1e9:.0f} Gflop/s.")
