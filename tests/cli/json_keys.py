"""Checking what --json printed against the help, in tests that run a command anyway."""

import json
import re
from importlib import import_module


def undescribed_keys(command, printed):
    summary = json.loads(printed)
    keys = {*summary, *summary.get("changes", ())}
    for name in ("conditions", "covariates"):
        keys.update(*summary.get(name, ()))
    text = import_module(f"lvgg.cli.{command}").parser().format_help()
    listing = text.partition("keys of --json:")[2].partition("examples:")[0]
    return keys - set(re.findall(r"\w+", listing))
