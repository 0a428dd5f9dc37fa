"""What a user is told when Gazebo is missing or broken. A shell script plays the `gz` command."""

import os
import subprocess
import sys
from contextlib import closing

import pytest

from hingecopter.cli.main import main
from hingecopter.errors import InputError
from hingecopter.sim.gazebo import server, system
from hingecopter.sim.gazebo.install import GazeboMissingError, find_gz, gazebo_environment
from hingecopter.sim.gazebo.server import GazeboError, GazeboServer


@pytest.fixture
def install_gz(tmp_path, monkeypatch):
    def install(versions="8.9.0", otherwise=""):
        script = tmp_path / "gz"
        answer = f'[ "$2" = --versions ] && printf "{versions}\\n" && exit'
        script.write_text(f"#!/bin/sh\n{answer}\n{otherwise}\n")
        script.chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
        return str(script)

    return install


def test_without_gazebo_the_command_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["sim", "hover", "--plant", "gazebo", "--out", str(tmp_path / "out")]) == 2
    assert "apt install ros-jazzy-gz-sim-vendor" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_harmonic_is_found_among_other_releases(install_gz):
    assert install_gz("9.1.0\\n8.9.0") == find_gz()


@pytest.mark.parametrize(
    ("versions", "cause"), [("9.1.0", "has gz-sim 9.1.0"), ("Invalid arguments", "no `sim`")]
)
def test_another_gazebo_is_named(install_gz, versions, cause):
    install_gz(versions)
    with pytest.raises(GazeboMissingError, match=cause):
        find_gz()


def test_a_window_without_a_display_is_refused(install_gz, monkeypatch):
    install_gz()
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(InputError, match="gui:=false"):
        GazeboServer(gui=True)


def test_a_server_without_python_is_explained_and_ended(install_gz, tmp_path):
    complaint = "Failed to load system plugin [gz-sim-python-system-loader-system]"
    install_gz(otherwise=f'echo $$ > "{tmp_path}/pid"; echo "{complaint}"; exec sleep 60')
    with closing(GazeboServer()) as gazebo, pytest.raises(GazeboMissingError) as caught:
        gazebo.start("<sdf/>")
    assert complaint in str(caught.value) and "0.0.13" in str(caught.value)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_server_that_exits_is_quoted(install_gz):
    install_gz(otherwise=r"printf '\033[1;31mno such engine\033[0m\n'; exit 1")
    with closing(GazeboServer()) as gazebo, pytest.raises(GazeboError) as caught:
        gazebo.start("<sdf/>")
    assert str(caught.value).endswith("Its last output:\n    no such engine")


def test_a_silent_server_is_given_up_on(install_gz, monkeypatch):
    install_gz(otherwise="exec sleep 60")
    monkeypatch.setattr(server, "_START_TIMEOUT", 0.0)
    with closing(GazeboServer()) as gazebo, pytest.raises(GazeboError, match="did not load"):
        gazebo.start("<sdf/>")


@pytest.mark.parametrize("wait", [lambda s: s.start("<sdf/>"), GazeboServer.wait_for_answer])
def test_a_wait_for_gazebo_can_be_given_up(install_gz, wait):
    def give_up():
        raise InterruptedError

    install_gz(otherwise="exec sleep 60")
    with closing(GazeboServer(while_waiting=give_up)) as gazebo, pytest.raises(InterruptedError):
        wait(gazebo)


def test_gazebo_stays_on_loopback_and_out_of_our_environment():
    environment = gazebo_environment(
        {
            "VIRTUAL_ENV": "/lab/.venv",
            "PATH": "/lab/.venv/bin:/lab/.venv2/bin:/usr/bin",
            "LD_LIBRARY_PATH": "/opt/ros/jazzy/lib:/lab/.venv/lib",
        }
    )
    assert environment == {
        "GZ_IP": "127.0.0.1",
        "PATH": "/lab/.venv2/bin:/usr/bin",
        "LD_LIBRARY_PATH": "/opt/ros/jazzy/lib",
    }


def test_the_system_loads_in_a_python_that_has_none_of_our_packages():
    code = f"import runpy; print(runpy.run_path({system.__file__!r})['get_system']())"
    answer = subprocess.run([sys.executable, "-ISc", code], capture_output=True, check=True)
    assert b"LockStep" in answer.stdout
