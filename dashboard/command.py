"""The `unmix` command: the dashboard by default, or a subcommand that runs without it."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout

# Each is a module of unmixcore.commands, imported only when it is asked for.
SUBCOMMANDS = {
    "fit": "unmix a grain-size file, and write all that a paper needs",
    "count": "find how many end members a file holds",
    "pigments": "find phytoplankton taxa from pigments",
    "cite": "how to cite Unmix and its methods",
}


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError(f"a port is a number from 1 to 65535, not {text!r}")
    return int(text)


def _run_subcommand(name: str, words: Sequence[str]) -> int:
    from unmixcore import InputError

    module = importlib.import_module(f"unmixcore.commands.{name}")
    parser = argparse.ArgumentParser(prog=f"unmix {name}", description=module.__doc__, allow_abbrev=False)
    module.add_arguments(parser)
    arguments, printed = parser.parse_args(words), io.StringIO()
    try:
        with redirect_stdout(printed):  # so that every file is written, whatever becomes of the output
            module.run(arguments)
    except InputError as error:
        _print(printed.getvalue())
        print(f"unmix {name}: {error}", file=sys.stderr)
        return 2
    _print(printed.getvalue())
    return 0


def _print(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:  # as after `| head`; Python would flush, and fail, again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _prepare_opening_page() -> None:
    from dashboard.grain import fits

    fits.prepare_opening_page()


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Windows console may lack µ or β
    if words and words[0] in SUBCOMMANDS:
        return _run_subcommand(words[0], words[1:])
    parser = argparse.ArgumentParser(
        prog="unmix",
        description="Open the Unmix dashboard.",
        epilog="without the dashboard:\n"
        + "\n".join(f"  unmix {name:<10}{what} (add --help)" for name, what in SUBCOMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--port", type=_port, help="default: 8501, or the next that is free")
    parser.add_argument("--host", default="localhost", help="0.0.0.0 serves the room (default: localhost)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    arguments = parser.parse_args(words)

    from dashboard.serving.server import serve

    return serve(arguments.host, arguments.port, not arguments.no_browser, _prepare_opening_page)


if __name__ == "__main__":
    sys.exit(main())
