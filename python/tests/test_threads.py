"""Long calls let other threads run, and obey Ctrl-C."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import pytest

import unknot


def test_other_threads_run_while_a_call_waits(glass: str) -> None:
    """The counter could not move if the call held the interpreter's lock, which is otherwise never let go."""
    problem, count, done = unknot.Problem.open(glass), [0], threading.Event()

    def tick() -> None:
        while not done.wait(0.001):
            count[0] += 1

    interval, thread = sys.getswitchinterval(), threading.Thread(target=tick)
    sys.setswitchinterval(1000)
    try:
        thread.start()
        before = count[0]
        problem.report()
        assert count[0] > before
    finally:
        done.set()
        sys.setswitchinterval(interval)
        thread.join()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_ends_a_call_and_the_workbench_goes_on(glass: str) -> None:
    bench, stages = unknot.Workbench.open(glass), list[str]()

    def interrupt(stage: str, _done: int, _total: int) -> None:
        stages.append(stage)
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        bench.report(on_progress=interrupt)
    assert len(stages) == 1
    assert bench.update().verdict == "conflicting"


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize(
    "arguments", [["-m", "unknot", "check", "pipe"], ["-c", "import unknot; unknot.Problem.open('pipe')"]]
)
def test_ctrl_c_ends_work_that_never_would(arguments: list[str]) -> None:
    os.mkfifo("pipe")
    # Opening the pipe waits until the work has begun to read it.
    with subprocess.Popen([sys.executable, *arguments], stderr=subprocess.DEVNULL) as process, open("pipe", "w"):
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == -signal.SIGINT


def verdict(path: str) -> str:
    return unknot.Problem.open(path).check().verdict


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_can_work_too(glass: str) -> None:
    own = verdict(glass)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(verdict, [glass]).get(timeout=60) == own
