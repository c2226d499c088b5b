"""The linker of the page's modules. The browser's tests run what it makes of the real ones."""

import re

import pytest

from lvgg.report.scripts import STATIC, LinkError, linked_script

IMPORT_A = 'import { a } from "./a.js";\n'


def linked(folder, **modules):
    for name, source in modules.items():
        (folder / f"{name}.js").write_text(source, encoding="utf-8")
    return linked_script("main.js", folder)


@pytest.fixture
def diamond(tmp_path):
    """Two modules import `a`, and three have a private `own`."""
    return linked(
        tmp_path,
        main='import {\n  b,\n  later,\n} from "./b.js";\n'
        f"const own = 100;\ndocument.title = own + a() + b + typeof later;\n{IMPORT_A}",
        b=f"{IMPORT_A}const own = 10;\nexport const b = own + a();\n"
        "export async function later() {}\n",
        a="let own = 0;\nexport function a() { return ++own; }\n",
        unused="const unused = 0;\n",
    )


def test_a_module_is_linked_once_after_its_imports_and_only_if_it_is_imported(diamond):
    assert re.findall(r"own = (\d+)", diamond) == ["0", "10", "100"]
    assert not re.search("import|export|unused", diamond)


def test_each_module_has_its_own_scope_in_the_browser(diamond, visit, tmp_path):
    (tmp_path / "page.html").write_text(f'<script type="module">{diamond}</script>')
    page = visit(tmp_path / "page.html")
    assert page.title() == "113function"
    assert page.evaluate("[typeof own, typeof a, typeof $a]") == ["undefined"] * 3


@pytest.mark.parametrize(
    ("modules", "message"),
    [
        ({}, "main.js imports a.js, which does not exist"),
        ({"a": "const a = 1;\n"}, "main.js imports a, which a.js does not export"),
        ({"a": f"{IMPORT_A}export const a = 1;\n"}, "imports form a cycle: a.js, a.js"),
    ],
)
def test_an_import_that_cannot_be_resolved_is_refused(tmp_path, modules, message):
    with pytest.raises(LinkError, match=message):
        linked(tmp_path, main=IMPORT_A, **modules)


@pytest.mark.parametrize(
    "line",
    [
        'import * as a from "./a.js";',
        'import { a } from "a";',
        'import { a as b } from "./a.js";',
        'const a = await import("./a.js");',
        "export default 1;",
        "export let a = 1;",
        'const a = "</SCRIPT>";',
        'const a = "<!--";',
    ],
)
def test_a_form_that_would_not_work_in_the_page_is_refused(tmp_path, line):
    with pytest.raises(LinkError, match=r"^main\.js"):
        linked(tmp_path, main=f"{line}\n", a="export const a = 1;\n")


def test_every_module_is_on_some_page_and_only_one_reads_globals():
    pages = "".join(linked_script(f"{name}.js") for name in ("fit", "infer", "compare", "joint"))
    sources = {path.stem: path.read_text(encoding="utf-8") for path in STATIC.glob("*.js")}
    assert set(re.findall(r"^const \$(\w+) =", pages, re.MULTILINE)) == set(sources)
    assert [name for name, source in sources.items() if "globalThis" in source] == ["libraries"]
