"""Tables of OTUs: the text form of BIOM, which QIIME exports, and mothur's shared file."""

from lvgg.io.settings import ReadSettings
from lvgg.io.text.header import Head
from lvgg.io.text.layouts import Layout, plain_header

_CORNERS = ("#otu id", "#otuid", "#otu_id", "#feature id", "#asv id")


def find(head: Head, settings: ReadSettings) -> Layout | None:
    for at, names in enumerate(head.starts):
        if settings.header not in (None, head.rows[at].line):
            continue
        if names[0] in _CORNERS:
            return Layout("otu", at, at + 1)
        if names[:2] == ["label", "group"] and names[2:3] in (["numotus"], ["numasvs"]):
            return Layout("otu", at, at + 1, variables="columns", labels=1, first_column=3)
    if settings.format == "otu":
        return Layout("otu", *plain_header(head, settings))
    return None
