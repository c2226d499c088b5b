"""The workflow's files that come with lvgg, and `lvgg init`, which copies some of them to edit."""

import argparse
import re
from pathlib import Path

# They are in the wheel, or else in the checkout.
_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

SNAKEFILE = _ROOT / "workflow/Snakefile"
PROFILES = _ROOT / "workflow/profiles"
CONFIGS = _ROOT / "config"


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="lvgg init",
        description="Write a commented config and the cluster profiles. No file is overwritten.",
    )
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(), help="the study's folder (default: here)"
    )
    folder = parser.parse_args(arguments).folder
    configs = {*CONFIGS.glob("*.yaml"), CONFIGS / "README.md"} - {CONFIGS / "test.yaml"}
    for home, sources in ((CONFIGS, configs), (PROFILES, PROFILES.glob("*/*.yaml"))):
        for source in sorted(sources):
            target = folder / source.relative_to(home.parent)
            print("wrote" if _create(target, _content(source)) else "kept ", target)
    print(f"Edit {folder / 'config/config.yaml'}, then type `lvgg run` in {folder.resolve()}")
    return 0


def _content(source: Path) -> bytes:
    """What a file's copy holds.

    A page's links into the checkout would lead nowhere, so only their words are kept.
    """
    content = source.read_bytes()
    if source.suffix == ".md":
        return re.sub(rb"\[([^]]+)\]\(\.\./([^)]+)\)", rb"\1 (lvgg's \2)", content)
    return content


def _create(target: Path, content: bytes) -> bool:
    """Write the file unless it exists, and say whether it is new.

    A part of one is never left, since the next call would keep it.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with target.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    except OSError as error:
        if target.exists():
            target.unlink()
        raise OSError(error.errno, error.strerror, str(target)) from None
    return True
