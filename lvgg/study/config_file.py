"""Config files as editors save them, made fit for Snakemake, which reads only UTF-8."""

import hashlib
import json
import logging
import re
from pathlib import Path

import yaml

from lvgg.errors import InputError
from lvgg.io.text.decoding import read_text
from lvgg.utils.files import PathLike, write_whole

_COPIES = ".snakemake/lvgg/configs"
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)


def readable_config(path: PathLike, folder: PathLike = ".") -> Path:
    """The file itself, or a clean copy in the study's `folder`, where cluster jobs can see it.

    What Snakemake would fail to parse raises an InputError that names the line.
    """
    # A wrong guess at a code page is harmless: each text in a config must name something real.
    text = _FENCE.sub("", read_text(path))
    # After a key or as an indent, a no-break space comes from a web page.
    text = re.sub(r"(?m)(^|(?<=:))[ \xa0]+", lambda spaces: " " * len(spaces[0]), text)
    content = _checked(text, path).encode()
    if content == Path(path).read_bytes().replace(b"\r\n", b"\n"):
        return Path(path)
    copy = Path(folder, _COPIES, f"{hashlib.sha256(content).hexdigest()[:16]}.yaml")
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        write_whole(copy, content)
    return copy


def _checked(text: str, path: PathLike) -> str:
    """The text with repeated keys merged, once it is known to be JSON or YAML with settings."""
    try:
        sections = isinstance(json.loads(text), dict)
    except ValueError:
        root = _parsed(text, path)
        sections = isinstance(root, yaml.MappingNode)
        if sections and _merge_all_repeats(root, path):
            text = yaml.serialize(root, allow_unicode=True)
    if not sections:
        raise InputError(f"{path} holds no settings: it needs lines such as `table1: null`")
    return text


def _parsed(text: str, path: PathLike) -> yaml.Node | None:
    try:
        return yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        tab = text[mark.index : mark.index + 1] == "\t"
        problem = "YAML allows no tab here, so use spaces" if tab else error.problem
        if "double-quoted" in (error.context or "") and "escape" in problem:
            problem = "a backslash in double quotes starts an escape, so use single quotes"
        raise InputError(f"{path}, line {mark.line + 1}: {problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not YAML: {str(error).splitlines()[0]}") from None


def _merge_all_repeats(root: yaml.Node, path: PathLike) -> bool:
    """Merge the repeats among the sections, and then within each. True if there were any."""
    repeated = _merge_repeats(root, path)
    sections = [value for _, value in root.value if isinstance(value, yaml.MappingNode)]
    return any([repeated, *(_merge_repeats(section, path) for section in sections)])


def _merge_repeats(section: yaml.Node, path: PathLike) -> bool:
    """Lay a key's later entry over its earlier one, which YAML would drop. True if any repeats."""
    entries: dict[str, tuple[yaml.Node, yaml.Node]] = {}
    for key, value in section.value:
        first, earlier = entries.get(str(key.value), (key, None))
        if isinstance(earlier, yaml.MappingNode) and isinstance(value, yaml.MappingNode):
            value = yaml.MappingNode(value.tag, earlier.value + value.value)
        elif earlier is not None:
            logging.getLogger("lvgg").warning(
                "WARNING: %s: %s on line %d replaces that on line %d",
                *(path, key.value, key.start_mark.line + 1, first.start_mark.line + 1),
            )
        entries[str(key.value)] = key, value
    repeated, section.value = len(entries) < len(section.value), list(entries.values())
    return repeated
