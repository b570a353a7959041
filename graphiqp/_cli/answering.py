"""What every searching command does around its search: check, read, answer each input, save."""

import os
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from graphiqp._cli.arguments import COMMANDS, MODEL_COMMANDS
from graphiqp._cli.cluster import executor_at
from graphiqp._cli.console import Exit, show
from graphiqp._cli.inputs import instances
from graphiqp._cli.summary import Rows, description
from graphiqp._files import write_atomically
from graphiqp._formats.source import compressed
from graphiqp._text import printable
from graphiqp.solver.errors import InputError, brief, notice
from graphiqp.solver.status import Status


@dataclass(frozen=True)
class Answer:
    """`headline` is the answer in one line, `rows` the whole summary, `cells` a table's row."""

    status: Status
    headline: str
    rows: Rows
    to_json: Callable[[], str]
    plot: Callable[[str], object] | None = None
    cells: Sequence[str] = ()


Search = Callable[[Any, Namespace, dict[str, Any]], Answer]


def answer_each(args: Namespace, search: Search, columns: Sequence[str] = ()) -> int:
    """With `columns`, several graphs give a Markdown table in place of their summaries."""
    if args.output == "-":
        args.json, args.output = True, None
    _check_destinations(args)
    saved: list[str] = []
    try:
        return _answer_each(args, search, saved, columns)
    finally:  # whatever went wrong later, the results so far are kept
        if saved:
            _save(args, "".join(f"{text}\n" for text in saved))


def _answer_each(args: Namespace, search: Search, saved: list[str], columns: Sequence[str]) -> int:
    code = Exit.PROVED
    is_model = args.command in MODEL_COMMANDS
    start = _starts(args)
    with executor_at(args.scheduler) as executor:
        limits = {
            "time_limit": args.time_limit,
            "memory_limit": args.memory_limit,
            "progress": not args.quiet and bool(sys.stderr) and sys.stderr.isatty(),
            "workers": args.workers,
            "executor": executor,
            **({"gap": args.gap} if "gap" in args else {}),
        }
        for number, instance in _numbered(instances(args, is_model)):
            if number and getattr(args, "certificate", None):
                raise InputError("--certificate is for one graph, but the input has several")
            if not (args.json or args.quiet or (columns and number)):
                name = "standard input" if args.input == "-" else args.input
                heading = "model" if is_model else f"graph {number or ''}"
                print(end="\n" * (number > 1))
                show([(heading, f"{name}: {description(instance)}")])
            answer = search(instance, args, {**limits, **start(number, instance)})
            if args.output:
                saved.append(answer.to_json())
            _present(args, answer, number, columns)
            if not answer.status.proved:
                code = Exit.STOPPED
            if answer.status == Status.INTERRUPTED:
                break
    return code


def _starts(args: Namespace) -> Callable[[int, Any], dict[str, Any]]:
    """The argument `initial` for each numbered instance, as long as the saved results last."""
    if getattr(args, "initial", None) is None:
        return lambda number, instance: {}
    from graphiqp._cli.saved import initial_of, saved_results

    if args.input == args.initial == "-":
        raise InputError("only one of the input and --initial can be standard input")
    records, path = saved_results(args.initial, "start from"), os.path.realpath(args.initial)
    # A lone result may be replaced by one that is no worse. Of several, a stop would lose some.
    for flag in ("plot", "certificate", *(["output"] if records[1:] else [])):
        if (name := getattr(args, flag, None)) and os.path.realpath(name) == path:
            raise InputError(f"--{flag} {brief(name, 200)} would overwrite --initial")

    def start(number: int, instance: Any) -> dict[str, Any]:
        if records[1:] and not number:
            raise InputError("--initial holds several results, but there is one input")
        if number > len(records):
            notice("--initial holds fewer results than there are graphs")
            return {}
        return {"initial": initial_of(args.command, instance, records[max(number - 1, 0)])}

    return start


def _numbered(items: Iterator[Any]) -> Iterator[tuple[int, Any]]:
    """Items numbered from 1, or a lone one numbered 0."""
    first = list(islice(items, 2))
    return enumerate(chain(first, items), len(first) - 1)


def _present(args: Namespace, answer: Answer, number: int, columns: Sequence[str]) -> None:
    try:
        if args.json:
            print(answer.to_json(), flush=True)
        elif args.quiet:
            print(printable(answer.headline), flush=True)
        elif columns and number:
            heading = [("graph", *columns), ["---"] * (len(columns) + 1)] if number == 1 else []
            for cells in (*heading, (str(number), *answer.cells)):
                texts = (printable(cell).replace("|", r"\|") for cell in cells)
                print(f"| {' | '.join(texts)} |", flush=True)
        else:
            show(answer.rows)
    finally:
        if args.plot and answer.plot:
            stem, extension = os.path.splitext(args.plot)
            answer.plot(f"{stem}-{number}{extension}" if number else args.plot)


def _save(args: Namespace, text: str) -> None:
    try:
        write_atomically(args.output, compressed(args.output, text))
    except InputError as error:
        if not args.json:
            print(text, end="")
        raise InputError(f"{error}; the result is on standard output instead") from None


def _check_destinations(args: Namespace) -> None:
    """Find now what would fail after a long search."""
    if args.plot is not None:
        if not COMMANDS[args.command].pictured:
            pictured = ", ".join(name for name, command in COMMANDS.items() if command.pictured)
            raise InputError(f"{args.command} has no picture; --plot is for {pictured}")
        from graphiqp._plots import picture_format, require_matplotlib

        picture_format(args.plot)
        try:
            require_matplotlib()
        except ImportError as error:
            raise InputError(str(error)) from None
    taken = {os.path.realpath(args.input): "the input"}
    proof = getattr(args, "certificate", None)
    if proof == "-":
        raise InputError("--certificate takes a file, not standard output")
    for flag, path in (("--output", args.output), ("--plot", args.plot), ("--certificate", proof)):
        if path is not None:
            if (other := taken.setdefault(os.path.realpath(path), flag)) != flag:
                raise InputError(f"{flag} {brief(path, 200)} would overwrite {other}")
            if obstacle := _obstacle(path):
                raise InputError(f"cannot write {brief(path, 200)}: {obstacle}")


def _obstacle(path: str) -> str | None:
    if os.path.isdir(path) or not os.path.basename(path):
        return "expected a file, not a folder"
    if os.path.exists(path) and not os.access(path, os.W_OK):
        return "it is read-only"
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
        return None
    try:
        with tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))):
            return None
    except OSError as error:
        return error.strerror
