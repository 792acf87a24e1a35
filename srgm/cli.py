"""The `srgm` command. Only the subcommand that runs is imported, so that help is quick."""

import argparse
import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .reading.options import add_reading_options
from .resources import facts
from .runner.exit_status import exit_status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}\nSee `{self.prog} --help`.")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of the process, and return its exit status."""
    return exit_status(lambda: _do(sys.argv[1:] if arguments is None else arguments))


def _do(words: Sequence[str]) -> int | None:
    """Call the subcommand, or raise a ValueError that says how to mend the usual slips."""
    try:
        args, left = _parser().parse_known_args(words)
    except ValueError:
        for word in filter(os.path.exists, words):
            if word.startswith("-"):
                raise ValueError(f"Write ./{word}, or it is taken for an option.") from None
        raise
    if left:
        hint = "" if left[0].startswith("-") else "Put quotes round a name or value with spaces. "
        raise ValueError(
            f"unrecognized arguments: {' '.join(left)}\n{hint}See `srgm {args.command} --help`."
        )
    return pkgutil.resolve_name(args.calls)(args)


def _path(text: str) -> Path:
    """A shell leaves the ~ of --out=~/results, and of a quoted path, as it is."""
    return Path(os.path.expanduser(text))


def _pair(text: str) -> tuple[str, str]:
    name, _, meaning = map(str.strip, text.rpartition("="))
    if not name or not meaning:
        raise argparse.ArgumentTypeError(f"{text!r} needs a name, an equals sign and a key")
    return name, meaning


def _parser() -> argparse.ArgumentParser:
    """The parser that commands.toml describes."""
    types = {"path": _path, "pair": _pair, "int": int, "float": float}
    parser = _Parser(prog="srgm", description="Software reliability growth models, in notebooks.")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", required=True
    )
    for name, about in facts("commands.toml").items():
        # No abbreviations: one that works today would break when an option is added.
        command = commands.add_parser(
            name, help=about["help"], description=about["help"], allow_abbrev=False
        )
        command.set_defaults(calls=about["calls"])
        for flag, options in about["arguments"].items():
            if "type" in options:
                options["type"] = types[options["type"]]
            command.add_argument(flag, **options)
        if "reads" in about:
            add_reading_options(command, about["reads"])
    return parser
