import json

import pytest

from hingecopter.cli.main import main

SCENARIO = """\
duration: 1.5
trajectory:
  waypoints:
    - {t: 0, position: [0, 0, 1]}
    - {t: 1, position: [0, 0, 1.05]}
failures:
  - {t: 0.5, module: 3, propellers: [0]}
"""


def sim(tmp_path, text, *options):
    (tmp_path / "flight.yaml").write_text(text)
    return main(["sim", str(tmp_path / "flight.yaml"), "--out", str(tmp_path / "out"), *options])


def test_a_flight_leaves_a_bag_a_summary_and_a_report_and_is_never_overwritten(tmp_path, capsys):
    assert sim(tmp_path, SCENARIO, "--controller", "ftc", "--seed", "7") == 0
    out = tmp_path / "out"
    written = (out / "summary.json").read_text()
    summary = json.loads(written)
    assert (summary["outcome"], summary["controller"], summary["seed"]) == ("completed", "ftc", 7)
    assert 0 < summary["position_rms_m"] <= summary["position_peak_m"]
    assert 0 < summary["attitude_rms_rad"] <= summary["attitude_peak_rad"]
    [found] = summary["detections"]
    assert found == {"t": pytest.approx(0.65, abs=0.15), "module": 3, "propellers": [0]}
    assert (out / "bag" / "metadata.yaml").is_file() and (out / "report.html").is_file()

    assert sim(tmp_path, SCENARIO) == 2
    assert "never overwritten" in capsys.readouterr().err
    assert (out / "summary.json").read_text() == written


def test_a_lost_vehicle_exits_with_status_1_and_keeps_its_report(tmp_path):
    assert sim(tmp_path, SCENARIO + "plant: {mass_scale: 3}\n") == 1
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["outcome"] == "lost"
    assert (tmp_path / "out" / "report.html").is_file()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("duration", "durration", "durration"),
        ("failures", "plant: {mass_scale: -1}\nfailures", "plant.mass_scale is -1"),
        ("propellers: [0]", "propellers: [4]", "propellers[0] is 4"),
        ("t: 1,", "t: 0,", "out of order"),
    ],
)
def test_bad_input_exits_with_status_2_and_leaves_nothing(tmp_path, capsys, old, new, cause):
    assert sim(tmp_path, SCENARIO.replace(old, new)) == 2
    message = capsys.readouterr().err
    assert "flight.yaml" in message and cause in message
    assert not (tmp_path / "out").exists()
