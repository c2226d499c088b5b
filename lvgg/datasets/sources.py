"""The data sets that a config can name, and where each is kept. Nothing here uses the network."""

import hashlib
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

from platformdirs import user_cache_dir

from lvgg.errors import InputError, Setting
from lvgg.io.settings import check_format
from lvgg.utils.files import PathLike


@dataclass(frozen=True)
class TableSource:
    """A local file or, with a `url`, the place in the cache to which it is downloaded.

    `log_base` is the base of the logarithms in the file, where that is known. `sha256` is that of
    the file at `path`, and `member` names the table if that file is a zip.
    """

    path: Path
    title: str
    log_base: float | None = None
    url: str | None = None
    sha256: str | None = None
    member: str | None = None
    format: str | None = None


# The path of a download is relative to the cache, until `source_of` settles where that is.
NAMED = {
    "gasch-prelic": TableSource(
        Path(__file__).parents[1] / "data/shipped" / "gasch2000_prelic2006.tsv.gz",
        "the yeast stress arrays of Gasch et al. 2000, with the genes of Prelić et al. 2006",
        log_base=2.0,
    ),
    "gasch": TableSource(
        Path("complete_dataset.txt"),
        "the yeast stress arrays of Gasch et al. 2000",
        log_base=2.0,
        url="https://raw.githubusercontent.com/probml/pmtkdata/"
        "5f5f6026aa1152dd10d11a1c115d3ba62335383b/gaschYeastStressData/complete_dataset.txt",
        sha256="3050664e0deba976b70b954676675cce74d3288198d850abb6fb123bac58daa7",
        format="pcl",
    ),
    # Published as log10 ratios, but SGD may have converted its copy: the base is left unknown.
    "hughes": TableSource(
        Path("Hughes_2000_PMID_10929718.zip"),
        "the yeast compendium of Hughes et al. 2000, as SGD distributes it",
        url="https://s3-us-west-2.amazonaws.com/sgd-archive.yeastgenome.org/expression/"
        "microarray/Hughes_2000_PMID_10929718/Hughes_2000_PMID_10929718.zip",
        sha256="27e6723b54c84c7f58e77f0de2d6b73d35dca349fecb28cec3167613e57cbc99",
        member="2010.Hughes00.flt.knn.avg.pcl",
        format="pcl",
    ),
}


def source_of(
    name_or_path: str,
    *,
    sha256: str | None = None,
    member: str | None = None,
    format: str | None = None,
    cache: PathLike | None = None,
) -> TableSource:
    """The source of a named data set, an http(s) URL or a file.

    A keyword overrides a named set's own value.

    `cache` is the folder for downloads: by default $LVGG_CACHE, or else the user's cache folder.
    """
    check_format(format)
    if name_or_path in NAMED:
        source = NAMED[name_or_path]
    elif re.match(r"[A-Za-z][A-Za-z0-9+.-]*://", name_or_path):
        source = _remote(name_or_path)
    else:
        source = _local(name_or_path)
    folder = Path(cache or os.environ.get("LVGG_CACHE") or user_cache_dir("lvgg")).expanduser()
    return replace(
        source,
        path=folder.absolute() / source.path if source.url else source.path,
        sha256=source.sha256 if sha256 is None else _checksum(sha256),
        member=member or source.member,
        format=format or source.format,
    )


def _local(name: str) -> TableSource:
    path = Path(name).expanduser()
    if not path.is_file() and not path.is_dir():
        raise InputError(f"{name!r} is neither a file nor a data set ({', '.join(NAMED)})")
    return TableSource(path, path.name)


def _remote(url: str) -> TableSource:
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"{url!r} is not a valid URL: {error}") from None
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError(
            f"{url!r} is not an http or https URL: download the file yourself and give its path"
        )
    name = unquote(parts.path.rstrip("/").rpartition("/")[2]) or parts.hostname
    # The digest keeps apart two URLs that end in the same name.
    digest = hashlib.sha256(url.encode()).hexdigest()[:12]
    return TableSource(
        Path(f"{digest}-{re.sub(r'[^A-Za-z0-9._-]', '_', name)[-100:]}"), name, url=url
    )


def _checksum(text: str) -> str:
    digits = text.strip().lower().removeprefix("sha256:")
    if not re.fullmatch(r"[0-9a-f]{64}", digits):
        raise InputError(Setting("sha256"), f" must be 64 hexadecimal digits, not {text!r}")
    return digits
