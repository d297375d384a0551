"""What the commands print, on outputs that are not a modern terminal."""

import io
import sys
from types import SimpleNamespace

import pytest

from msd_core.cli import terminal
from msd_core.cli.main import COMMANDS, main
from msd_core.cli.spelling import spell_out_on_streams
from msd_core.support import progress


@pytest.fixture
def pipe(monkeypatch):
    """Sends all output to a stream of some encoding, and returns a function that reads it."""

    def redirect(encoding="cp1252"):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)
        return lambda: stream.buffer.getvalue().decode(encoding)

    return redirect


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize("command", ["", *(each.__name__.split(".")[-1] for each in COMMANDS)])
def test_every_help_is_readable_without_greek(pipe, command, encoding):
    printed = pipe(encoding)
    with pytest.raises(SystemExit, match="0"):
        main([*command.rstrip("_").split(), "--help"])
    assert "usage" in printed() and not set("?\\") & set(printed())


def test_results_and_errors_are_spelled_out(pipe, small_file, tmp_path):
    printed = pipe()
    flags = ["--data", str(small_file), "--grid", "40", "--out", f"{tmp_path}/d.nc"]
    assert main(["decompose", "--alpha", "2", "--mach", "0.8", *flags]) == 0
    assert "alpha = " in printed() and "°, Minf = " in printed()
    assert main(["evaluate", "--data", "Δσ翼\udcff.nc"]) == 1
    assert r"Deltasigma\u7ffc\udcff.nc does not exist" in printed()


@pytest.mark.parametrize(("encoding", "first"), [("cp1252", "sigma  p~"), ("utf-8", "σ  p̃")])
def test_columns_line_up_as_printed(pipe, encoding, first):
    printed = pipe(encoding)
    spell_out_on_streams()
    terminal.print_table([["σ", "p̃"], ["1", "2"]])
    header, row = printed().splitlines()
    assert header == first and len(row) == len(header)


def test_a_log_gets_a_line_of_progress_now_and_then(monkeypatch, capsys):
    monkeypatch.undo()  # the real interval, on a clock of our own
    clock = iter([0, 1, 6, 7, 12, 30])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with progress.ProgressLine() as line:
        for fraction in (0.1, 0.2, 0.3, 0.4, 1):
            line("Fitting", fraction)
    assert tuple(capsys.readouterr()) == ("", "Fitting: 20%\nFitting: 40%\n")


def test_commands_log_their_progress(small_file, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_LOG_INTERVAL", -1)
    flags = ["--data", str(small_file), "--grid", "40", "--out", f"{tmp_path}/d.nc"]
    assert main(["decompose", "--alpha", "2", "--mach", "0.8", *flags]) == 0
    assert "Transferring cases to the grid: 0%\n" in capsys.readouterr().err
