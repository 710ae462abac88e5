"""What a new user does first."""

import os
import subprocess
import sys
import zipfile

from support.cli import refusal, soffit, soffit_json
from support.paths import ROOT


def test_the_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "installed")
    program = "import soffit._cli as c; assert 'installed' in c.__file__; c.main(['demo'])"
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "installed")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    lines = {" ".join(line.split()[:2]): line for line in done.stdout.splitlines()}
    assert all(" pass " in lines[f"Greene {year}"] for year in range(2022, 2026))
    assert " review " in lines["Greene 2026"]
    assert "Girder 2 in span 1" in lines["Greene 2026"]
    assert "0.96 to 1.12" in lines["Boyd NS1"]
    assert "soffit init" in done.stdout
    assert "[ 2/" in done.stderr
    reports = {path.name for path in (tmp_path / "demo-output").iterdir()}
    assert {"boyd-NS1.html", "greene-2025.html", "greene-2026.pdf"} <= reports
    assert "2022-annual" in (tmp_path / "demo-output" / "greene-2026.html").read_text()


def test_starter_files_predict_and_are_never_overwritten(tmp_path):
    assert soffit("init", tmp_path).status == 0
    readings = soffit_json("predict", tmp_path / "test.toml")["readings"]
    assert [reading["predicted"] > 0 for reading in readings] == [True] * 6
    assert "readings.csv" in refusal("loadtest", tmp_path / "test.toml")
    (tmp_path / "bridge.toml").unlink()
    (tmp_path / "site.toml").write_text("# mine")
    assert "already holds another site.toml" in refusal("init", tmp_path)
    assert not (tmp_path / "bridge.toml").exists()
    assert (tmp_path / "site.toml").read_text() == "# mine"


def test_examples_may_be_written_again_but_not_over_a_change(tmp_path):
    assert [soffit("examples", tmp_path).status for _ in range(2)] == [0, 0]
    (tmp_path / "design" / "concrete-slab.toml").write_text("# mine")
    assert "already holds another concrete-slab.toml" in refusal("examples", tmp_path)
    assert "cannot be written" in refusal("examples", tmp_path / "greene" / "bridge.toml")


def test_a_gateway_does_not_ignore_a_flag_of_its_check(tmp_path):
    assert "go with --check" in refusal("edge", tmp_path / "gateway.toml", "--seconds", 5)
