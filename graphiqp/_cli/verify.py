"""`graphiqp verify`: re-check saved results against their input."""

import json
import os
from argparse import Namespace
from itertools import zip_longest
from typing import Any

from graphiqp._cli.console import Exit
from graphiqp._cli.inputs import instances, weight_attribute
from graphiqp._cli.saved import saved_results
from graphiqp._formats.results import jsonable
from graphiqp._text import printable
from graphiqp._verify import MODEL_PROBLEMS, Refuted, verify
from graphiqp._verify.optimality import verify_bound
from graphiqp.solver.errors import InputError, brief


def run(args: Namespace) -> int:
    if args.input == args.result == "-":
        raise InputError("only one of the input and the result can be standard input")
    records = saved_results(args.result, "verify")
    if args.certificate is not None:
        _require_certifiable(records, args.certificate)
    inputs = instances(args, is_model=records[0]["problem"] in MODEL_PROBLEMS)
    code = Exit.PROVED
    for number, (instance, record) in enumerate(zip_longest(inputs, records), 1):
        verified, finding = _judge(instance, record, weight_attribute(args), args.certificate)
        if args.json:
            claims = {key: (record or {}).get(key) for key in ("status", "value", "bound")}
            print(json.dumps(jsonable({"verified": verified, "finding": finding, **claims})))
        else:
            place = f"result {number}: " if records[1:] else ""
            print(printable(f"{place}{'verified' if verified else 'NOT verified'}: {finding}"))
        if not verified:
            code = Exit.REFUTED
        if instance is None or record is None:
            break
    if code == Exit.PROVED and not (args.json or args.quiet or args.certificate):
        print("This checks the witness and its value, not optimality: no bound is checked.")
    return code


def _require_certifiable(records: list[dict[str, Any]], path: str) -> None:
    if records[1:]:
        raise InputError("--certificate is for one result, but the file has several")
    if records[0]["problem"] not in ("solve", "arrangement"):
        raise InputError(f"a result of {brief(records[0]['problem'])} has no certificate")
    if records[0].get("status") == "unbounded":
        raise InputError("an unbounded result has no certificate; verify its ray without one")
    if not os.path.exists(path) or os.path.isdir(path):
        raise InputError(f"cannot read {brief(path, 200)}: there is no such file")


def _judge(
    instance: Any, record: dict[str, Any] | None, weight: str | None, certificate: str | None
) -> tuple[bool, str]:
    if instance is None or record is None:
        return False, f"there are {'more' if record else 'fewer'} results than graphs"
    try:
        finding = verify(instance, record, weight)
        if certificate is not None:
            proved = verify_bound(instance, record, certificate, weight)
            finding = f"{finding}; {proved}" if finding else proved
    except Refuted as complaint:
        return False, str(complaint)
    return bool(finding), finding or f"this {record['status']} result holds no witness to check"
