"""The package as a whole: its command, its stubs, its manual, and how it shares a process."""

import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import ptopp
import pytest
from matplotlib import pyplot

ROOT = Path(__file__).parents[2]
# Long enough for any machine, and far less than the work that is interrupted.
PATIENCE = 120


def run(*words, **more):
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, check=False, **more)


def test_the_command_gives_the_same_route_and_its_exit_statuses(floor_yaml):
    query = (Path(sys.executable).with_name("ptopp"), "route", floor_yaml, "--start", "1,1", "--goal", "5,1")
    printed = json.loads(run(*query, "--radius", "0.3", "--json").stdout)
    assert printed["path"] == ptopp.Router(ptopp.open(floor_yaml)).route((1, 1), (5, 1), radius=0.3).path.tolist()
    assert [run(*query, "--radius", radius).returncode for radius in ("0.3", "0.6", "wide")] == [0, 1, 2]
    assert run(sys.executable, "-m", "ptopp", "--version").stdout == f"ptopp {ptopp.__version__}\n"


def test_the_stubs_match_the_native_module(tmp_path):
    checked = run(sys.executable, "-m", "mypy.stubtest", "ptopp._native", cwd=tmp_path)
    assert checked.returncode == 0, checked.stdout


def test_matplotlib_and_shapely_are_optional():
    script = """
import sys
sys.modules.update(matplotlib=None, shapely=None, typing_extensions=None)
import ptopp
route = ptopp.Router(ptopp.Scene.random()).route()
print(route._repr_svg_().count("<svg"))
route.draw()
"""
    done = run(sys.executable, "-c", script)
    assert (done.stdout, done.stderr.splitlines()[-1]) == (
        "1\n",
        "ImportError: drawing needs matplotlib: pip install matplotlib",
    )


@pytest.mark.parametrize(
    "work",
    [
        "ptopp.plan(scene, samples=10_000_000)",
        "router.routes([scene.start] * 2_000_000, scene.goal, radius=1, options=True)",
    ],
)
def test_other_threads_run_and_ctrl_c_interrupts(work):
    script = f"""
import os, signal, threading, time, ptopp
# A job in the background of a shell inherits an ignored Ctrl+C.
signal.signal(signal.SIGINT, signal.default_int_handler)
scene = ptopp.Scene.random(150, planar=True)
router = ptopp.Router(scene)
threads = len(os.listdir("/proc/self/task")) if os.path.isdir("/proc/self/task") else 0
threading.Timer(1.5, lambda: print("working", flush=True)).start()
try:
    {work}
except KeyboardInterrupt:
    # Work that went on would keep its threads, where Linux lists them.
    while os.path.isdir("/proc/self/task") and len(os.listdir("/proc/self/task")) > threads:
        time.sleep(0.01)
    print("interrupted, then", router.route().status)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "working\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=PATIENCE)[0] == "interrupted, then solved\n"
        finally:
            child.kill()


def test_a_forked_process_still_routes():
    script = """
import os, ptopp
router = ptopp.Router(ptopp.Scene.random(planar=True))
solved = lambda: router.routes([router.scene.start] * 9, router.scene.goal).solved.sum()
solved()
if os.fork():
    os.wait()
else:
    print(solved())
"""
    assert run(sys.executable, "-c", script).stdout == "9\n"


def test_the_manuals_examples_run(floor_yaml, town, monkeypatch):
    monkeypatch.chdir(floor_yaml.parent)
    Path("office.yaml").write_text(floor_yaml.read_text().replace("resolution: 0.1", "resolution: 0.5"))
    shutil.copy(town, "city.geojson")
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert len(examples) >= 5
    names = {}
    for example in examples:
        exec(example, names)
    assert all(names[name] for name in ("route", "flight", "plan"))
    pyplot.close("all")
