"""The solver in a process that has other threads."""

import subprocess
import sys

# A profiler that samples frames, or the collector, frees objects on its own thread in just this way.
FREED_ELSEWHERE = """
import random, threading, time
from filtergen import _solver

held, make = [], _solver._solver
_solver._solver = lambda context: held.append(made := make(context)) or made

def free():
    while True:
        held.clear()
        time.sleep(0.002)

threading.Thread(target=free, daemon=True).start()
solver, draw = _solver.Solver(), random.Random(0)
for _ in range(400):
    gaps = [draw.randrange(-9, 10) for _ in range(25)]
    ring = [f"(>= (len {at}) (+ (len {(at + 1) % 25}) {gap}))" for at, gap in enumerate(gaps)]
    assert solver.refutes(ring) == (sum(gaps) > 0)
"""


def test_answers_are_right_while_another_thread_frees_solvers():
    done = subprocess.run(
        [sys.executable, "-c", FREED_ELSEWHERE], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "")
