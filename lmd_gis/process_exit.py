"""Saying why a child process ended without its result."""

import signal

_REPORT = "If it happens again, it is a fault in lmd-gis or in a library that it uses: please report it."
_FREE_MEMORY = "Close other programs, or use a smaller street file."
_CRASHES = {"SIGSEGV", "SIGABRT", "SIGBUS", "SIGILL", "SIGFPE", "SIGTRAP"}
# Windows has no signals, and ends a crashed process with a status from this one up.
_WINDOWS_CRASH, _WINDOWS_NO_MEMORY = 0xC0000000, 0xC0000017


def why_it_ended(exit_code: int) -> str:
    """A sentence on the cause and one on the remedy. A negative code is the signal that ended it."""
    if exit_code == _WINDOWS_NO_MEMORY:
        return f"Its process ran out of memory. {_FREE_MEMORY}"
    if exit_code >= _WINDOWS_CRASH:
        return f"Its process crashed (status 0x{exit_code:X}). {_REPORT}"
    if exit_code >= 0:
        return f"Its process ended with exit code {exit_code}. {_REPORT}"
    name = {member.value: member.name for member in signal.Signals}.get(-exit_code, f"signal {-exit_code}")
    if name in _CRASHES:
        return f"Its process crashed ({name}). {_REPORT}"
    if name == "SIGKILL":
        return f"Its process was killed ({name}), by a person or by a system that is short of memory. {_FREE_MEMORY}"
    return f"Its process was stopped from outside ({name}). Try again."
