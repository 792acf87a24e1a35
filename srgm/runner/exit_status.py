"""How a command ends when it fails: a few lines on standard error, and an exit status."""

import builtins
import io
import signal
import sys
from collections.abc import Callable
from dataclasses import dataclass

from srgm.text import printable

# A polite kill, and a terminal that is closed. Both end a command as Ctrl-C does.
_ENDING = ("SIGTERM", "SIGHUP")
_LINES_OF_SOURCE = 5
_LINES_OF_MESSAGE = 6
_LIBRARY_VALUE_ERRORS = {"DataError", "JSONDecodeError", "TOMLDecodeError"}


@dataclass
class NotebookError(Exception):
    """A cell failed. `kind` and `message` are the name and the text of what it raised."""

    notebook: str
    kind: str
    message: str
    cell: int = 0
    source: str = ""
    line: int = 0

    @property
    def is_bad_input(self) -> bool:
        """Whether the cell refused a value or a file, rather than being wrong itself."""
        builtin = getattr(builtins, self.kind, Exception)
        return self.kind in _LIBRARY_VALUE_ERRORS or issubclass(builtin, ValueError | OSError)

    def __str__(self) -> str:
        first = max(self.line - _LINES_OF_SOURCE, 0)
        lines = list(enumerate(self.source.splitlines(), 1))[first : first + _LINES_OF_SOURCE]
        return "\n".join(
            [
                f"{self.notebook} failed" + (f" in cell [{self.cell}]:" if self.cell else ":"),
                *(f"  {'>' if n == self.line else ' '} {text}" for n, text in lines),
                *f"{self.kind}: {self.message}".splitlines()[:_LINES_OF_MESSAGE],
            ]
        )


def exit_status(action: Callable[[], int | None]) -> int:
    """Do `action`, and return its status or 0.

    Bad input gives 2, a broken notebook 1, and an interruption 130. A notebook that refuses its
    input ends like any bad input.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):  # A Windows pipe has no "−", for one.
        sys.stdout.reconfigure(errors="backslashreplace")
    for number in signal.Signals:
        if number.name in _ENDING and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, signal.default_int_handler)
    try:
        return action() or 0
    except NotebookError as error:
        if error.is_bad_input:
            # Any other ValueError may be a slip in an edited notebook, so its place is given.
            place = f"\n({error.kind} in {error.notebook}, cell [{error.cell}])"
            return _complain(error.message + ("" if error.kind == "DataError" else place))
        print(error, file=sys.stderr)
        return 1
    except ValueError as error:
        return _complain(str(error))
    except OSError as error:
        return _complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        return _complain("interrupted; earlier results are whole", 130)


def _complain(message: str, status: int = 2) -> int:
    """Print at most two lines, with no character that a terminal would obey."""
    first, _, rest = message.strip().partition("\n")
    for line in filter(None, [f"srgm: {first}", " ".join(rest.split())]):
        print(printable(line), file=sys.stderr)
    return status
