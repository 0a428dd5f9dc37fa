"""The files that say what to install agree with each other and with the code."""

import re
import tomllib
from xml.etree import ElementTree

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hingecopter

MESSAGES = "ros2_ws/src/hingecopter_msgs"


@pytest.fixture
def project(repo_root):
    return tomllib.loads((repo_root / "pyproject.toml").read_text())["project"]


def by_name(lines):
    wanted = (Requirement(line) for line in lines if line and not line.startswith("#"))
    return {canonicalize_name(each.name): each.specifier for each in wanted}


def rosdep_keys(path):
    return {tag.text for tag in ElementTree.parse(path).getroot() if tag.tag.endswith("depend")}


@pytest.mark.parametrize("folder", [".", MESSAGES])
def test_both_ros_packages_have_our_version(repo_root, folder):
    manifest = ElementTree.parse(repo_root / folder / "package.xml")
    assert manifest.findtext("version") == hingecopter.__version__


def test_a_colcon_install_gets_every_dependency(repo_root, project):
    needed = by_name(project["dependencies"])
    from_pip = by_name((repo_root / "ros2_ws/requirements.txt").read_text().splitlines())
    from_apt = {
        key.removeprefix("python3-").replace("yaml", "pyyaml")
        for key in rosdep_keys(repo_root / "package.xml")
    }
    assert needed.keys() - from_pip.keys() - from_apt == {"cflib"}
    assert {name for name in needed.keys() & from_pip if needed[name] != from_pip[name]} == {
        "numpy"
    }


def test_package_xml_names_every_interface_package_that_the_code_uses(repo_root):
    code = "".join(path.read_text() for path in repo_root.glob("src/hingecopter/nodes/**/*.py"))
    used = set(re.findall(r"\b(\w+_(?:msgs|srvs|interfaces))[./](?:msg|srv)\b", code))
    assert "geometry_msgs" in used
    assert used <= rosdep_keys(repo_root / "package.xml")


def test_every_dependency_is_pinned_within_its_range(repo_root, project):
    pins = by_name((repo_root / "constraints.txt").read_text().splitlines())
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for name, accepted in by_name(project["dependencies"] + extras).items():
        (pin,) = pins.get(name, accepted)
        assert pin.operator == "==", f"pin {name} in constraints.txt"
        assert pin.version in accepted, name
