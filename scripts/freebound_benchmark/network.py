"""Ranks in network namespaces of their own, which talk TCP over a link with a delay. It needs root and iproute2.

The link is a thread that passes packets between TUN devices, since not every kernel has netem.
"""
import fcntl
import os
import select
import struct
import tempfile
import threading
import time
from collections import deque
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Iterator

from .measure import MPIEXEC, Words, output

TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x1, 0x1000
MTU = 65000  # few packets, so that the thread keeps up
SUBNET = "10.99.0"  # known only inside the namespaces

# Stands in for ssh. Open MPI tells hosts apart by their names.
AGENT = """#!/bin/sh
host=$1
shift
exec ip netns exec {prefix}-"$host" unshare --uts sh -c "hostname host${{host##*.}}; $*"
"""


class Link(threading.Thread):
    def __init__(self, devices: list[int]) -> None:
        super().__init__(daemon=True)
        self.devices = devices  # by the last byte of the address, less one
        self.delay = 0.0
        self.is_up = True

    def run(self) -> None:
        queue: deque[tuple[float, bytes]] = deque()
        while self.is_up:
            wait = max(queue[0][0] - time.monotonic(), 0) if queue else 0.1
            for device in select.select(self.devices, [], [], wait)[0]:
                packet = os.read(device, MTU)
                if packet[0] >> 4 == 4 and 1 <= packet[19] <= len(self.devices):
                    queue.append((time.monotonic() + self.delay, packet))
            while queue and queue[0][0] <= time.monotonic():
                packet = queue.popleft()[1]
                os.write(self.devices[packet[19] - 1], packet)


def connect(namespace: str, address: str, device: str) -> int:
    tun = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(tun, TUNSETIFF, struct.pack("16sH22x", device.encode(), IFF_TUN | IFF_NO_PI))
    output(["ip", "link", "set", device, "netns", namespace])
    for command in (f"address add {address}/24 dev {device}", f"link set {device} mtu {MTU} up", "link set lo up"):
        output(["ip", "-n", namespace, *command.split()])
    return tun


@contextmanager
def cluster(hosts: int) -> Iterator[tuple[Link, Words]]:
    """The link, and a launcher that puts one rank on each host."""
    prefix = f"fb{os.getpid()}"
    addresses = [f"{SUBNET}.{k + 1}" for k in range(hosts)]
    with ExitStack() as stack:
        devices = []
        for k, address in enumerate(addresses):
            output(["ip", "netns", "add", f"{prefix}-{address}"])
            stack.callback(output, ["ip", "netns", "delete", f"{prefix}-{address}"])
            devices.append(connect(f"{prefix}-{address}", address, f"{prefix}-{k}"))
            stack.callback(os.close, devices[-1])
        agent = Path(stack.enter_context(tempfile.TemporaryDirectory()), "agent")
        agent.write_text(AGENT.format(prefix=prefix))
        agent.chmod(0o700)
        settings = {"plm_rsh_agent": agent, "pml": "ob1", "btl": "tcp,self", "mpi_yield_when_idle": 1}
        link = Link(devices)
        link.start()
        try:
            yield link, ["ip", "netns", "exec", f"{prefix}-{addresses[0]}", MPIEXEC, "--bind-to", "none",
                         "--host", ",".join(addresses),
                         *(word for pair in settings.items() for word in ("--mca", *pair))]
        finally:
            link.is_up = False
            link.join()
