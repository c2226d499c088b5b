"""The flags of every command that takes a table. One that is not given keeps its default."""

import argparse
import textwrap
from pathlib import Path
from typing import Any

from lvgg.analysis.settings import InferSettings, Settings
from lvgg.io.formats.registry import FORMATS
from lvgg.io.settings import JOINED

_ENDING = """\
Notices, warnings and progress go to standard error. The exit status is 0 on success, 1 for an
error, 2 for wrong usage and 130 after Ctrl-C. An error leaves DIR as it was."""

_READING = """\
The file usually shows all of this itself. Use these flags when a message asks for one, or when the
line that says what was read is wrong."""

_PREPARING = """\
Constant variables and those that are too often missing are dropped first. Then come the transform,
--min-prevalence and --top, and last normal-scores or standardise. These are the transforms:

  auto           one of the next four or none, to suit the values
  log            log2, for intensities or TPM
  log-cpm        log2 of counts per million, for RNA-seq counts
  clr            centred log ratios, for taxa and other compositions
  asinh          like log, for intensities with negative values
  normal-scores  ranks made normal, for skewed values or outliers
  standardise    mean 0 and variance 1, for mixed units
  none           the values as they are, with no warning of raw counts"""

ANNOTATIONS = """\
An annotation is a fact about each sample, such as its batch, from TABLE itself or from --samples. A
flag that takes one may also name a variable, which then leaves the network."""


def table_parser(
    name: str, description: str, *, keys: str, examples: str, required: str = ""
) -> argparse.ArgumentParser:
    """A parser with the flags that all analyses share. `keys` lists what --json prints."""
    command = argparse.ArgumentParser(
        prog=f"lvgg {name}",
        usage=f"lvgg {name} TABLE {required}--out DIR [options]",
        description=description,
        epilog="\n\n".join([_ENDING, "keys of --json:", keys, "examples:", examples]),
        formatter_class=_Formatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    add = command.add_argument
    add(
        "table",
        metavar="TABLE",
        type=Path,
        help="Your table of samples and variables, such as genes, as it is. It may be CSV, TSV, "
        "xlsx, h5ad, rds or anything else under --format, and may be compressed.",
    )
    add(
        "--out",
        metavar="DIR",
        type=Path,
        required=True,
        help="Write report.html, edges.tsv and the other results to this folder.",
    )
    add(
        "--overwrite",
        action="store_true",
        default=False,
        help="Replace the earlier results in DIR once the new ones are whole. Other files there "
        "are left alone.",
    )
    add(
        "--json",
        action="store_true",
        default=False,
        help="Print a summary on standard output as one JSON object, whose keys are listed below.",
    )
    add("--quiet", action="store_true", default=False, help="Show only warnings and errors.")
    add(
        "--terms",
        metavar="FILE",
        action="append",
        help="Test each hidden factor for enrichment in these gene sets: GMT, GO slim, CYC2008 or "
        "a table of terms and genes. Repeat it for more files.",
    )
    _reading(command)
    _preparing(command, Settings() if name == "fit" else InferSettings())
    _joining(command)
    return command


def add_conditions(group: argparse._ArgumentGroup, *, required: bool, order: str) -> None:
    """`order` says what the command does with the order."""
    add = group.add_argument
    add(
        "--condition",
        metavar="NAME",
        required=required,
        help="This annotation has each sample's condition. Every sample needs one, and each "
        "distinct text or number is one condition.",
    )
    add(
        "--order",
        metavar="A,B,C",
        action="append",
        help=f"List every condition in order. {order} If a label has a comma in it, repeat the "
        "flag with one label each time.",
    )


def conditions_text(opening: str) -> str:
    return (
        f"{opening} The table is prepared within the conditions, so a variable must pass the "
        "filters in each, and --top ignores shifts between them. Without --order, labels such as "
        "day2 and day10 go by their numbers, and other labels stand as the samples first show them."
    )


def _reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading the table", _READING).add_argument
    add(
        "--variables",
        choices=("rows", "columns"),
        help="Say whether each variable is a row or a column. If the file leaves it in doubt, "
        "infer and compare stop and ask, and fit warns.",
    )
    add(
        "--format",
        choices=FORMATS,
        metavar="NAME",
        help=f"Read the file as one of {', '.join(FORMATS)}. With csv, any text file is read as "
        "a plain table.",
    )
    add(
        "--samples",
        metavar="SHEET",
        help="Add annotations, such as batch or tissue, from a CSV, TSV or xlsx file with a row "
        "for each sample. Rows are matched by name, never by order.",
    )
    add(
        "--ignore",
        metavar="NAME",
        action="append",
        help="Leave this column or row out of the data. Numbers for each sample, such as age, "
        "become an annotation. Repeat it for more names.",
    )
    add(
        "--columns",
        metavar="PATTERN",
        action="append",
        help="Take only the columns that match as data, as in 'LFQ intensity *'. Repeat it for "
        "more patterns.",
    )
    add(
        "--blanks",
        choices=("zero", "missing"),
        help="Say what an empty cell means. By default it is missing, except in a table of counts "
        "with many blanks and no 0. NA stays missing.",
    )
    add(
        "--zeros",
        choices=("zero", "missing"),
        help="Say what a 0 means. By default it is zero, except in formats where it means not "
        "measured, such as MaxQuant's and DIA-NN's.",
    )
    add(
        "--missing",
        metavar="CODE",
        action="append",
        help="Take this code for a missing value, besides NA, NaN and the like. Write a negative "
        "one as --missing=-200. Repeat it for more codes.",
    )
    add(
        "--separator",
        metavar="CHAR",
        help="Split the lines at this character, or at tab, comma, semicolon or space.",
    )
    add("--decimal", metavar="MARK", help="Say whether the decimal mark is a point or a comma.")
    add(
        "--encoding",
        metavar="NAME",
        help="Read the text in this encoding, such as cp1251 or gbk. Unicode is recognised, and "
        "anything else is read as cp1252 by default.",
    )
    add(
        "--header",
        metavar="LINE",
        type=int,
        help="This line, counted from 1, names the columns. Give 0 if none does.",
    )
    add("--labels", metavar="NAME", help="This column names the rows. Give none if none does.")
    add(
        "--sheet",
        metavar="NAME",
        help="Read this sheet of a workbook, by its name or its number from 1. It is needed if "
        "several hold a table.",
    )
    add(
        "--layer",
        metavar="NAME",
        help="Read this layer of an h5ad file (or raw), this assay of an R object, or this "
        "feature type or genome of a 10x file.",
    )
    add(
        "--object",
        metavar="NAME",
        help="Read this table of an R file that holds several, as in counts or 'study$counts'.",
    )
    add(
        "--level",
        metavar="RANK",
        help="Keep this taxonomic rank, such as genus, or all. By default a table of several "
        "ranks gives its species, or else its lowest rank.",
    )
    add(
        "--long",
        metavar="SAMPLE,VARIABLE,VALUE",
        action="append",
        help="Name the three columns of a table that has a row for each value. Several may name "
        "a sample together, as in subject+visit,gene,tpm.",
    )
    add(
        "--covariance-samples",
        metavar="N",
        type=int,
        help="Take TABLE as a covariance or correlation matrix that was computed from N samples. "
        "One triangle is enough. It can have no annotations.",
    )


def _preparing(command: argparse.ArgumentParser, defaults: Settings) -> None:
    add = command.add_argument_group("preparing the table", _PREPARING).add_argument
    add(
        "--transform",
        metavar="NAME",
        action="extend",
        type=lambda text: text.split(","),
        help="Apply this transform, or two, as in log-cpm,standardise. The default is "
        f"{','.join(defaults.transform) or 'no transform'}.",
    )
    add(
        "--min-prevalence",
        metavar="SHARE",
        type=prevalence,
        help="Drop variables that were seen in a smaller share of the samples. With auto the "
        f"share suits the values, and 0 keeps all. The default is {defaults.min_prevalence}.",
    )
    add(
        "--top",
        metavar="N",
        type=int,
        help="Keep the N variables of highest variance, which saves time. By default all are kept.",
    )
    add(
        "--max-missing",
        metavar="SHARE",
        type=float,
        help="Drop variables with a larger share of missing values. Only fit fills the others, "
        f"with each variable's mean. The default is {defaults.max_missing}.",
    )
    add(
        "--repair",
        action="store_true",
        help="Set the negative eigenvalues of a covariance matrix to zero, and keep its variances.",
    )


def _joining(command: argparse.ArgumentParser) -> None:
    description = (
        "The flags for reading and preparing apply only to the first table, but one sample sheet "
        "serves all. Samples are matched by name, and those that a table lacks are left out. For "
        "fit, give each table standardise as its last transform."
    )
    command.add_argument_group("more tables of the same samples", description).add_argument(
        "--join",
        metavar=("FILE", "FLAG=VALUE"),
        nargs="+",
        action=_Join,
        help="Add this table, with its own flags for reading and preparing, as in --join "
        "fungi.tsv top=50 transform=clr. Repeat it for more tables.",
    )


def prevalence(text: str) -> float | str:
    return text if text == "auto" else float(text)


class _Formatter(argparse.HelpFormatter):
    """Wraps paragraphs, but neither an indented block nor a name with a hyphen, such as log-cpm."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        blocks = [
            block if block.startswith(" ") else "\n".join(self._split_lines(block, width - 2))
            for block in text.split("\n\n")
        ]
        return textwrap.indent("\n\n".join(blocks), indent)


class _Join(argparse.Action):
    """The action of --join, which parses each FLAG=VALUE as the flag of that name is."""

    def __call__(
        self, _: object, namespace: argparse.Namespace, values: Any, option_string: object = None
    ) -> None:
        table, *words = values
        own = argparse.ArgumentParser(argument_default=argparse.SUPPRESS, exit_on_error=False)
        _reading(own)
        _preparing(own, Settings())
        flags = []
        for word in words:
            name, equals, value = word.partition("=")
            if not equals or name.replace("-", "_") not in JOINED:
                known = ", ".join(JOINED).replace("_", "-")
                raise argparse.ArgumentError(
                    self, f"{word!r} is not FLAG=VALUE, as in top=50, with one of {known}"
                )
            flags.append(f"--{name.replace('_', '-')}={value}")
        try:
            given = vars(own.parse_args(flags))
        except argparse.ArgumentError as error:
            raise argparse.ArgumentError(self, str(error).removeprefix("argument --")) from None
        namespace.join = [*getattr(namespace, "join", []), {"table": Path(table), **given}]
