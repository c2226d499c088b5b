"""The page's JavaScript: its ES modules linked into one script, and the libraries that they use.

A browser could load the modules only as separate files, or from `data:` addresses that the page's
Content-Security-Policy forbids. So `linked_script` does a bundler's job, with no need of Node. It
knows two forms, each at the start of a line, and refuses every other:

    import { a, b } from "./other.js";
    export function a(    or    export async function a(    or    export const a =
"""

import re
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

STATIC = Path(__file__).with_name("static")
# Each comes after those that it needs. `vendor/README.md` gives their versions.
_LIBRARIES = ("cytoscape", "d3-dispatch", "d3-quadtree", "d3-timer", "d3-force")

_IMPORT = re.compile(r'^import \{([\w\s,]+)\} from "\./(\w+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:function|async function|const) (\w+))", re.MULTILINE)
# Any other import or export, and what an HTML parser would take for markup within a script.
_UNSUPPORTED = re.compile(
    r"^\s*(?:import|export)\b.*|\bimport\(.*|(?i:</?script)|<!--", re.MULTILINE
)


class LinkError(Exception):
    """The page's modules cannot be joined into one script."""


@dataclass(frozen=True)
class Library:
    script: str
    licence: str


@dataclass(frozen=True)
class _Module:
    """A module's code without `import` and `export`. `imports` pairs a file with names from it."""

    code: str
    imports: list[tuple[str, list[str]]]
    exports: list[str]


def libraries() -> dict[str, Library]:
    """The libraries that draw the network, which the modules reach through `libraries.js`."""
    folder = STATIC / "vendor"
    return {
        name: Library(
            script=(folder / name / f"{name}.min.js").read_text(encoding="utf-8"),
            licence=(folder / name / "LICENSE").read_text(encoding="utf-8"),
        )
        for name in _LIBRARIES
    }


def linked_script(entry: str, folder: Path = STATIC) -> str:
    """One script that runs the module `entry` and all that it imports, directly or not.

    Each module runs once, after those that it imports, in a function that is its own scope.
    """
    modules = {entry: _read(folder / entry)}
    pending = [entry]
    while pending:
        importer = pending.pop()
        for file, names in modules[importer].imports:
            if file not in modules:
                if not (folder / file).is_file():
                    raise LinkError(f"{importer} imports {file}, which does not exist")
                modules[file] = _read(folder / file)
                pending.append(file)
            if absent := [name for name in names if name not in modules[file].exports]:
                raise LinkError(f"{importer} imports {absent[0]}, which {file} does not export")
    needs = {file: [other for other, _ in module.imports] for file, module in modules.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise LinkError(f"imports form a cycle: {', '.join(error.args[1])}") from None
    return "".join(_scoped(file, modules[file]) for file in order)


def _read(path: Path) -> _Module:
    source = path.read_text(encoding="utf-8")
    code = _EXPORT.sub("", _IMPORT.sub("", source))
    if found := _UNSUPPORTED.search(code):
        raise LinkError(f"{path.name} has a form that cannot be linked: {found[0].strip()}")
    imports = [
        (file, [name.strip() for name in names.split(",") if name.strip()])
        for names, file in _IMPORT.findall(source)
    ]
    return _Module(code, imports, _EXPORT.findall(source))


def _scoped(file: str, module: _Module) -> str:
    """The module as a function that is called at once, and returns its exports."""
    lines = [
        f"const {_variable(file)} = (() => {{",
        *(f"const {{ {', '.join(names)} }} = {_variable(each)};" for each, names in module.imports),
        module.code,
        f"return {{ {', '.join(module.exports)} }};",
        "})();\n",
    ]
    return "\n".join(lines)


def _variable(file: str) -> str:
    """The name that holds a module's exports in the linked script."""
    return "$" + file.removesuffix(".js")
