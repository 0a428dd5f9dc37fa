"""The graph's description, and the launch files that are made from it."""

import runpy

import pytest

from hingecopter.errors import InputError
from hingecopter.link.fleet import load_fleet
from hingecopter.nodes.addresses import private_domain
from hingecopter.nodes.graph import NodeProcess, flight_graph, sil_graph
from hingecopter.nodes.parameters import PARAMETERS


def by_name(nodes):
    return {node.name: node for node in nodes}


@pytest.mark.parametrize(
    ("fleet", "processes"), [("one_dongle", 1), ("two_dongles", 2), ("four_dongles", 4), ("sil", 1)]
)
def test_bridges_on_one_dongle_share_a_process(fleet, processes):
    radios = [node for node in flight_graph(fleet=fleet) if node.kind == "radio"]
    groups = [set(map(int, node.parameters["modules"].split(","))) for node in radios]
    assert len(groups) == processes
    assert sorted(module for group in groups for module in group) == [0, 1, 2, 3]
    assert all(any(set(d) <= group for group in groups) for d in load_fleet(fleet).groups())


def test_sil_is_the_flight_graph_with_a_simulator(tmp_path):
    sil = by_name(sil_graph(scenario="hover", out=str(tmp_path / "sil")))
    flight = by_name(flight_graph(fleet="one_dongle", out=str(tmp_path / "flight")))
    assert sil.keys() == {"simulator", *flight}
    assert all(sil[name].kind == node.kind for name, node in flight.items())
    assert [name for name, node in (sil | flight).items() if node.ends_graph] == ["simulator"]
    radios = load_fleet(sil["radio0"].parameters["fleet"]).radios
    assert all(uri.startswith("udp://127.0.0.1:") for uri in radios)
    for node in sil.values():
        assert node.parameters.keys() <= {"use_sim_time", *PARAMETERS}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "`fleet` is not set"),
        ({"fleet": "nowhere"}, "no such file"),
        ({"fleet": "sil", "controller": "pid"}, "controller"),
        ({"fleet": "sil", "platform": "nowhere"}, "no such file"),
    ],
)
def test_bad_arguments_are_named_before_anything_starts(given, cause):
    with pytest.raises(InputError, match=cause):
        flight_graph(**given)


@pytest.mark.parametrize("text", ["2026", "true", "", 'a: "b" #c', "café \\ [1]"])
def test_text_reaches_a_node_as_it_is(ros, text):
    from hingecopter.nodes.base import GraphNode
    from hingecopter.nodes.process import Process

    words = NodeProcess("recorder", {"out": text, "speed": 1e-3}, "recorder").command()
    process = Process(words[words.index("--ros-args") :])
    try:
        node = GraphNode(process, "recorder")
        assert (node.setting("out"), node.setting("speed")) == (text, 1e-3)
    finally:
        process.close()


def test_two_runs_never_share_a_private_domain():
    with private_domain() as first:
        for _ in range(300):
            with private_domain() as second:
                assert second not in (0, first)


def launched(repo_root, name, **arguments):
    """The actions of a launch file, under the real launch_ros."""
    pytest.importorskip("launch_ros", reason="launch_ros comes only with a sourced ROS")
    from launch import LaunchContext

    entities = runpy.run_path(str(repo_root / "launch" / f"{name}.launch.py"))
    *declarations, start = entities["generate_launch_description"]().entities
    context = LaunchContext()
    context.launch_configurations.update(arguments)
    for declaration in declarations:
        assert declaration.description
        declaration.execute(context)
    return start.execute(context), context


def test_the_sil_launch_file_starts_the_whole_graph(ros, repo_root, tmp_path):
    actions, _ = launched(repo_root, "sil", out=str(tmp_path))
    assert sum(type(action).__name__ == "Node" for action in actions) == 7


def test_the_flight_launch_file_confines_discovery(ros, repo_root, monkeypatch):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.setenv("ROS_STATIC_PEERS", "localhost")
    actions, context = launched(repo_root, "flight", fleet="two_dongles", record="false")
    nodes = [action for action in actions if type(action).__name__ == "Node"]
    for action in actions[: actions.index(nodes[0])]:
        action.execute(context)
    assert context.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    assert "ROS_STATIC_PEERS" not in context.environment
    assert len(nodes) == 6
