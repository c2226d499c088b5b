"""How the data were prepared and the penalties chosen, in words that a paper can use."""

from collections.abc import Iterator

from lvgg.data.provenance import Provenance
from lvgg.model.criterion import Criterion
from lvgg.utils.wording import counted, number

_SCORE_LABELS = {"ebic": "eBIC", "stars": "Instability", "target": "Score"}


def data_sentences(read: Provenance) -> list[str]:
    if not read.parts:
        return [*_reading(read), *_preparation(read)]
    sentences = [
        f"The data were {len(read.parts)} tables, joined by the "
        f"{counted(read.n_samples, 'sample')} that they share. Each was prepared on its own."
    ]
    for part in read.parts:
        sentences.append(
            f"The table {part.title} had {counted(part.n_variables, 'variable')} measured in "
            f"{counted(part.n_samples + part.n_unmatched, 'sample')}."
        )
        sentences += [*_layout(part), *_preparation(part)]
    return sentences


def _reading(read: Provenance) -> Iterator[str]:
    kind = "a covariance matrix of " if read.is_covariance else ""
    origin = f", from {read.title}" if read.title else ""
    yield (
        f"The data were {kind}{counted(read.n_variables, 'variable')} measured in "
        f"{counted(read.n_samples, 'sample')}{origin}."
    )
    yield from _layout(read)


def _layout(read: Provenance) -> Iterator[str]:
    if read.variables:
        yield f"The file had the variables in {read.variables}."
    if read.ignored:
        yield f"These fields were ignored: {', '.join(read.ignored)}."


def _preparation(read: Provenance) -> Iterator[str]:
    if read.n_empty_samples:
        yield f"Samples with no values were dropped ({read.n_empty_samples:,})."
    if read.n_incomplete:
        share = "too many" if read.max_missing is None else f"over {read.max_missing:.0%} of"
        yield f"Variables with {share} values missing were dropped ({read.n_incomplete:,})."
    if read.n_constant:
        yield f"Constant variables were dropped ({read.n_constant:,})."
    if read.scale:
        yield f"The values were taken for {read.scale.noun}, because {read.scale.evidence}."
    if read.transform:
        yield f"The values were transformed ({', then '.join(read.transform_names)})."
    elif read.scale:
        yield "They were not transformed."
    if read.n_rare and read.prevalence:
        yield f"Variables that {read.prevalence.failing} were dropped ({read.n_rare:,})."
    if read.log_bases:
        before, after = map(number, read.log_bases)
        yield f"Logarithms were converted from base {before} to base {after}."
    if read.narrowed:
        yield f"The {counted(read.n_kept, 'variable')} of highest variance were kept."
    if read.n_missing:
        fate = "filled with the variable's mean" if read.missing_filled else "left unfilled"
        yield f"Missing values ({read.n_missing:,}) were {fate}."


def criterion_phrase(criterion: Criterion) -> str:
    """What follows the words "chosen by"."""
    if criterion.name == "target":
        return "a search for the wanted rank or number of edges"
    if criterion.name == "ebic":
        return f"the extended BIC of the refitted model, with gamma = {criterion.gamma:g}"
    if criterion.name == "stars":
        return (
            f"stability selection (StARS) on {criterion.subsamples} subsamples, up to an "
            f"instability of {criterion.instability:g}"
        )
    phrase = f"{criterion.folds}-fold cross-validation"
    if criterion.groups is not None:
        phrase += " by groups"
    if criterion.name == "cv-1se":
        phrase += " with the one-standard-error rule"
    if criterion.split is not None:
        phrase += f" on the training part of split {criterion.split}"
    return phrase


def score_label(criterion: Criterion) -> str:
    return _SCORE_LABELS.get(criterion.name, "Held-out negative log-likelihood")
