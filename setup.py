"""What pyproject.toml cannot state: the compiled core, shipped folders and ament's index."""

import runpy
import shutil
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
SHIPPED_FOLDERS = ("config", "launch", "ros2_ws/src/hingecopter_msgs")


class BuildWithBundle(build_py):
    """Adds hingecopter/_bundle, which hingecopter.resources reads in place of the checkout."""

    def run(self):
        package = Path(self.build_lib, "hingecopter")
        # setuptools would ship files that are left over from an earlier build.
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        if self.editable_mode:
            return
        bundle = package / "_bundle"
        for folder in SHIPPED_FOLDERS:
            shutil.copytree(
                ROOT / folder, bundle / folder, ignore=shutil.ignore_patterns("__pycache__")
            )
        native = runpy.run_path(str(ROOT / "src/hingecopter/_native_build.py"))
        native["compile_library"](ROOT, bundle / native["LIBRARY_NAME"])


class BinaryDistribution(Distribution):
    """Tags the wheel with its platform, as it holds a shared library."""

    def has_ext_modules(self):
        return True


def share(folder):
    """`data_files` entries that put `folder` under share/hingecopter, where ROS tools look."""
    files = [path for path in Path(folder).rglob("*.*") if "__pycache__" not in path.parts]
    return [(f"share/hingecopter/{path.parent}", [str(path)]) for path in sorted(files)]


setup(
    python_requires=">=3.11",
    cmdclass={"build_py": BuildWithBundle},
    distclass=BinaryDistribution,
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/hingecopter"]),
        # `colcon build --symlink-install` runs this file among links to the files named here, and
        # would make no `hingecopter` command without pyproject.toml.
        ("share/hingecopter", ["package.xml", "pyproject.toml"]),
        ("lib/hingecopter", ["resource/ros2_run/hingecopter"]),
        *share("launch"),
        *share("config"),
    ],
)
