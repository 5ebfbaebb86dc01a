"""Child processes that answer messages, which go both ways as pickles.

`multiprocessing` would run the caller's script again in each process on Windows and macOS, and its pools
cannot stop a task.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple

Send = Callable[[object], None]
Service = Callable[[Iterator[Any], Send], None]
"""What a child does: it gets its messages, and a function to answer with."""

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from epiroute.export.children import main; main()"
)


class Child(NamedTuple):
    questions: IO[bytes]
    answers: IO[bytes]
    kill: Callable[[], None]

    def send(self, message: object) -> None:
        with suppress(OSError):  # Whoever reads its answers learns that it has ended.
            pickle.dump(message, self.questions)
            self.questions.flush()

    def end(self) -> None:
        self.kill()
        with suppress(OSError):
            self.questions.close()


def messages_of(pipe: IO[bytes]) -> Iterator[Any]:
    """Yield them until the other end has gone."""
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


def spawn(service: Service) -> Child:
    """Start a new Python, which takes some seconds to load the libraries. The service is sent to it."""
    # Apart from the terminal, so that Ctrl-C reaches only this process.
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    assert process.stdin and process.stdout

    def kill() -> None:
        process.kill()
        process.wait()

    child = Child(process.stdin, process.stdout, kill)
    child.send(sys.path)
    child.send(service)
    return child


def can_fork() -> bool:
    """A copy would inherit the locks that another thread holds, and macOS's libraries do not survive one."""
    return sys.platform == "linux" and threading.active_count() == 1


def fork(service: Service) -> Child:
    """Copy this process, which is ready at once."""
    if sys.platform != "linux":
        raise NotImplementedError
    read_questions, write_questions = os.pipe()
    read_answers, write_answers = os.pipe()
    if not (pid := os.fork()):
        try:
            os.setsid()
            os.close(write_questions)
            os.close(read_answers)
            gc.freeze()
            _serve(service, os.fdopen(read_questions, "rb"), os.fdopen(write_answers, "wb"))
        finally:
            os._exit(0)  # It must never return into the parent's work.
    os.close(read_questions)
    os.close(write_answers)

    def kill() -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)

    return Child(os.fdopen(write_questions, "wb"), os.fdopen(read_answers, "rb"), kill)


def main() -> None:
    """Be a child that was spawned."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # So that what a library prints cannot spoil an answer.
    _serve(pickle.load(sys.stdin.buffer), sys.stdin.buffer, answers)


def _serve(service: Service, questions: IO[bytes], answers: IO[bytes]) -> None:
    def answer(message: object) -> None:
        try:
            answers.write(pickle.dumps(message))
            answers.flush()
        except OSError:  # The parent has gone.
            os._exit(0)

    service(messages_of(questions), answer)
