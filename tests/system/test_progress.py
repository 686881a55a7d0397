"""Progress shows where someone watches, and in a log only if asked."""
import contextlib
import fcntl
import os
import pty
import re
import select
import struct
import termios

import pytest

from harness import MPIEXEC, command, run, start

ENDLESS = ["-fb_elements", 64, "-fb_sequence", "false", "-ksp_type", "preonly", "-snes_linesearch_type", "basic",
           "-snes_linesearch_damping", 1e-5, "-snes_max_it", 10**6]
LIVE = r"\r\[\d+ s\] ([^\r\n\033]*)\033\[K"
PLAIN = r"(?m)^\[\d+ s\] on 64 x 64 elements, residual \S+$"


@contextlib.contextmanager
def terminal(columns=0):
    """The ends for reading and for writing."""
    ends = pty.openpty()
    fcntl.ioctl(ends[1], termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    try:
        yield ends
    finally:
        for end in ends:
            os.close(end)


def read_until(descriptor, pattern):
    text = ""
    while not re.search(pattern, text):
        assert select.select([descriptor], [], [], 60)[0], text
        more = os.read(descriptor, 4096).decode()
        assert more, text
        text += more
    return text


def is_silent(stream):
    return not select.select([stream], [], [], 0)[0]


def watch(words, **streams):
    return start(words, env={"TERM": "xterm"}, **streams)


def test_the_live_line_fits_its_terminal(ranks):
    with terminal(30) as (reader, writer), watch(command(*ENDLESS, ranks=ranks), stdout=writer):
        text = read_until(reader, r"(?s)on 64.*\033\[K.*on 64.*\033\[K")
    assert re.findall(LIVE, text)[-1] == "on 64 x 64 elements, residual"[:29 - len("[0 s] ")] and "\n" not in text


def test_a_log_stays_clean_while_the_terminal_shows_progress(ranks):
    """Under mpiexec a shell lies between it and the ranks, and has the terminal that Open MPI gives every rank."""
    wrapper = [MPIEXEC, "-n", ranks, "sh", "-c", '"$@"; exit', "sh"] if ranks > 1 else []
    with terminal() as (reader, writer), watch([*wrapper, *command(*ENDLESS)], stderr=writer) as process:
        read_until(reader, r"\[2 s\] on 64 x 64 elements, residual")
        assert is_silent(process.stdout)


def test_a_log_gets_plain_lines_if_asked(ranks):
    with watch(command(*ENDLESS, "-fb_progress", ranks=ranks)) as process:
        text = read_until(process.stdout.fileno(), PLAIN + r"\n")
        assert "\r" not in text and "\033" not in text and is_silent(process.stderr)


def test_the_clock_runs_while_the_solver_says_nothing(tmp_path):
    """The job waits to write its outline to a pipe that no one reads."""
    os.mkfifo(tmp_path / "pipe")
    with terminal() as (reader, writer), watch(command("-fb_view_outline", tmp_path / "pipe"), stdout=writer):
        assert set(re.findall(LIVE, read_until(reader, r"\[1 s\] setting up"))) == {"setting up"}


@pytest.mark.parametrize("options, kind", [(["-fb_progress", "never"], "xterm"), (["-snes_monitor"], "xterm"),
                                           ([], "dumb")])
def test_a_terminal_without_a_live_line(options, kind, tmp_path):
    """A second job, which starts later and waits as long, is the clock."""
    os.mkfifo(tmp_path / "pipe")
    words = command("-fb_view_outline", tmp_path / "pipe")
    with terminal() as (reader, writer), start([*words, *options], env={"TERM": kind}, stdout=writer, stderr=writer):
        with watch([*words, "-fb_progress"]) as clock:
            read_until(clock.stdout.fileno(), "setting up")
        assert is_silent(reader)


def test_a_wrong_choice_is_refused():
    run("-fb_progress", "often").failed(2, "-fb_progress", "never")
