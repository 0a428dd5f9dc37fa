import io
import os
import subprocess
import sys

import pytest

import hingecopter
from hingecopter.cli import setup_ros
from hingecopter.cli.main import COMMANDS, main, use_one_blas_thread
from hingecopter.errors import HingecopterError, InputError


def test_the_version_is_printed_without_loading_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "hingecopter", "--version"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert result.stdout == f"hingecopter {hingecopter.__version__}\n"
    assert "argparse" in result.stderr
    assert "numpy" not in result.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert stop.value.code == 0
    assert capsys.readouterr().out.startswith(f"usage: hingecopter {command}")


@pytest.mark.parametrize("words", [[], ["fly"], ["setup-ros", "--reb"], ["--", "sim"]])
def test_a_wrong_command_line_has_status_2(words, capsys):
    with pytest.raises(SystemExit) as stop:
        main(words)
    assert stop.value.code == 2
    assert "usage:" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("error", "status", "text"),
    [
        (InputError("a.yaml: mass is -1"), 2, "a.yaml: mass is -1"),
        (HingecopterError("the link is down"), 1, "the link is down"),
        (OSError(28, "No space left on device"), 1, "[Errno 28] No space left on device"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_an_error_is_a_status_and_its_cause(error, status, text, monkeypatch, capsys):
    def fail(args):
        raise error

    monkeypatch.setattr(setup_ros, "run", fail)
    assert main(["setup-ros"]) == status
    assert capsys.readouterr().err == f"hingecopter: {text}\n"


@pytest.mark.parametrize(("given", "threads"), [({}, "1"), ({"OMP_NUM_THREADS": "4"}, "4")])
def test_blas_has_one_thread_unless_the_user_says_otherwise(given, threads, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(given))
    use_one_blas_thread()
    assert os.environ["OPENBLAS_NUM_THREADS"] == threads


def test_an_ascii_terminal_can_be_told_any_name(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setattr(setup_ros, "run", lambda args: print("Zürich") or 0)
    assert main(["setup-ros"]) == 0
    assert terminal.buffer.getvalue() == b"Z\\xfcrich\n"
