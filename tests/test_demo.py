import subprocess

from harness import ROOT


def test_make_demo_shows_paths_of_both_graphs():
    shown = subprocess.check_output(["make", "demo"], cwd=ROOT, stdin=subprocess.DEVNULL, text=True)
    assert "{4,3,2,1,6}" in shown
    assert "Optics 1" in shown
