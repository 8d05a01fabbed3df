"""What can befall a child process. They are here because a child cannot import a test's own module."""

import os
import threading


def die_of(signal_number):
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.kill(os.getpid(), signal_number)


def run_out_of_memory():
    raise MemoryError


class AwkwardError(Exception):
    def __init__(self, part, whole):
        super().__init__(f"{part} of {whole}")


def raise_awkwardly():
    raise AwkwardError(3, 4)


def wait_for_ever():
    threading.Event().wait()
