"""The Gazebo processes of one flight: the server, its window and short service calls."""

import os
import re
import selectors
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from hingecopter.errors import HingecopterError
from hingecopter.model.bodies import Colour
from hingecopter.model.sdf import WORLD
from hingecopter.sim.gazebo import system
from hingecopter.sim.gazebo.install import (
    SIM_VERSION,
    GazeboMissingError,
    find_gz,
    gazebo_environment,
    require_display,
)

SYSTEM_MODULE = "hingecopter_lock_step"

_START_TIMEOUT = 120.0  # s
_WAIT = 0.1  # s between two calls of `while_waiting`
_SERVICE_TIMEOUT_MS = "20000"
_LOG_LINES = 12
# Gazebo logs these and runs on without our system.
_LOAD_FAILURES = ("Failed to load system plugin", "Error while loading")
# The window offers this once it has drawn a scene.
_WINDOW_SERVICE = "/gui/follow"


class GazeboError(HingecopterError):
    """Gazebo did not start, or stopped during a flight."""


class GazeboServer:
    """Owns the processes, their files, and the socket to the system inside the server."""

    def __init__(self, gui: bool = False, while_waiting: Callable[[], None] | None = None) -> None:
        self._gz = find_gz()
        if gui:
            require_display()
        self._gui = gui
        self._while_waiting = while_waiting or (lambda: None)
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._directory = tempfile.TemporaryDirectory(prefix="hingecopter-gazebo-")
        self._files = Path(self._directory.name)
        self.connection, self._far_end = socket.socketpair()
        self._selector = selectors.PollSelector()
        self._selector.register(self.connection, selectors.EVENT_READ)
        self._environment = gazebo_environment(os.environ)
        # A partition of its own keeps this flight apart from any other Gazebo.
        self._environment.setdefault("GZ_PARTITION", self._files.name)
        plugin_paths = [str(self._files), self._environment.get("GZ_SIM_SYSTEM_PLUGIN_PATH", "")]
        self._environment["GZ_SIM_SYSTEM_PLUGIN_PATH"] = os.pathsep.join(filter(None, plugin_paths))
        self._environment[system.SOCKET_VARIABLE] = str(self._far_end.fileno())

    def start(self, world: str) -> None:
        """Load an SDF world; returns when the system, and the window if there is one, are up."""
        world_file = self._files / "world.sdf"
        world_file.write_text(world, encoding="utf-8")
        shutil.copyfile(system.__file__, self._files / f"{SYSTEM_MODULE}.py")
        sim = ["sim", "--force-version", SIM_VERSION]
        # A window gets its scene from the server's loop, which turns freely only while paused.
        run = [] if self._gui else ["-r"]
        self._spawn("server", [*sim, "-s", *run, str(world_file)], self._far_end.fileno())
        self._far_end.close()
        self._wait_for_system()
        if self._gui:
            self._spawn("window", [*sim, "-g"])
            self._wait_for_window()
            self._request("play", "control", "WorldControl", "pause: false").wait()

    def wait_for_answer(self) -> None:
        """Return when the socket can be read, however long Gazebo is paused."""
        while not self._selector.select(_WAIT):
            self._while_waiting()

    def paint(self, link: str, visual: str, colour: Colour) -> None:
        """Change the colour of a visual, without waiting for it."""
        if visual in self._processes:
            return
        rgba = "{{r: {}, g: {}, b: {}, a: {}}}".format(*colour)
        material = f"material: {{ambient: {rgba}, diffuse: {rgba}, emissive: {rgba}}}"
        request = f'name: "{visual}", parent_name: "{link}", {material}'
        self._request(visual, "visual_config", "Visual", request)

    def failure(self, what: str, process: str = "server") -> GazeboError:
        """An error that quotes the end of a process's output."""
        return GazeboError(f"Gazebo {what}. Its last output:\n{self._tail(process)}")

    def close(self) -> None:
        """End every process that was started here."""
        self.connection.close()
        self._far_end.close()
        for process in self._processes.values():
            if process.poll() is None:
                # None has anything to save, and the window takes many seconds to obey SIGTERM.
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        self._directory.cleanup()

    def _wait_for_system(self) -> None:
        deadline = time.monotonic() + _START_TIMEOUT
        while not self._selector.select(_WAIT):
            self._while_waiting()
            if any(text in self._output("server") for text in _LOAD_FAILURES):
                raise GazeboMissingError(f"a part of it did not load:\n{self._tail('server')}")
            if time.monotonic() > deadline:
                raise self.failure(f"did not load the world within {_START_TIMEOUT:.0f} s")
        if self.connection.recv(len(system.READY)) != system.READY:
            raise self.failure("stopped while loading the world")

    def _wait_for_window(self) -> None:
        """A window takes many seconds to open, and would miss the start of the flight."""
        deadline = time.monotonic() + _START_TIMEOUT
        while _WINDOW_SERVICE not in self._services():
            self._while_waiting()
            if self._processes["window"].poll() is not None:
                raise self.failure("could not open its window", "window")
            if time.monotonic() > deadline:
                raise self.failure(f"drew nothing within {_START_TIMEOUT:.0f} s", "window")

    def _services(self) -> list[str]:
        self._spawn("services", ["service", "--list"]).wait()
        return self._output("services").split()

    def _request(self, name: str, service: str, kind: str, text: str) -> subprocess.Popen[bytes]:
        arguments = ["service", "-s", f"/world/{WORLD}/{service}", "--timeout", _SERVICE_TIMEOUT_MS]
        arguments += ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean", "--req", text]
        return self._spawn(name, arguments)

    def _spawn(self, name: str, arguments: list[str], *keep_open: int) -> subprocess.Popen[bytes]:
        # In a session of its own Ctrl-C does not reach it, so the flight ends before Gazebo does.
        with (self._files / f"{name}.log").open("wb") as log:
            self._processes[name] = subprocess.Popen(
                [self._gz, *arguments],
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                pass_fds=keep_open,
                start_new_session=True,
            )
        return self._processes[name]

    def _output(self, process: str) -> str:
        text = (self._files / f"{process}.log").read_text(errors="replace")
        return re.sub(r"\x1b\[[\d;]*m", "", text)

    def _tail(self, process: str) -> str:
        lines = [line for line in self._output(process).splitlines() if line.strip()]
        return "\n".join(f"    {line}" for line in lines[-_LOG_LINES:] or ["(none)"])
