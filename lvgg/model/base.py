"""What every kind of result offers: its graph, its table of nodes and its summary.

The functions at the end give the rest of lvgg what a result keeps from its users.
"""

import html
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, cast

import numpy as np

from lvgg.data.table import Table
from lvgg.errors import InputError
from lvgg.utils.arrays import Array
from lvgg.utils.wording import counted, listed

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from lvgg.model.factors import Factors
    from lvgg.model.record import Record

_SHOWN_EDGES = 5


class Result(ABC):
    """A network of variables, with the record of its making. Each subclass is a dataclass.

    `_record` is None in a result of an earlier release, and in the fits of a study's jobs.
    """

    _record: "Record | None"
    # The field that holds each condition's own result, if there are several.
    _PARTS: ClassVar[str | None] = None

    if TYPE_CHECKING:
        __dataclass_fields__: ClassVar[dict[str, Any]]

        @property
        def n_variables(self) -> int: ...

    @property
    @abstractmethod
    def _edges(self) -> "pd.DataFrame":
        """The edges, best first, with `source` and `target` as positions among the variables."""

    @abstractmethod
    def _facts(self) -> dict[str, str]:
        """The lines of the summary, each under its heading."""

    @property
    def _positions(self) -> Array:
        """Where the result's variables stood in the input."""
        return np.arange(self.n_variables)

    def _strengths(self, edges: "pd.DataFrame") -> Array:
        """Each edge's share in the strength of its two nodes."""
        return np.abs(edges["partial_correlation"].to_numpy(float))

    def nodes(self) -> "pd.DataFrame":
        """List the variables, with how strongly each is linked.

        Returns
        -------
        DataFrame
            One row for each variable, in the input's order, with these columns.

            - `variable` is its name, or its position from 0 if the variables have none.
            - `symbol` is its gene symbol or other name to show, or else `variable` as text.
            - `degree` is its number of rows in `edges()`.
            - `strength` sums the sizes of those edges' partial correlations. In a joint fit each
              edge counts as in its strongest condition, and in a comparison by how far its
              highest estimate is from its lowest.

        Examples
        --------
        >>> import math, lvgg
        >>> lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf).nodes().round(2)
           variable symbol  degree  strength
        0         0      0       1      0.33
        1         1      1       1      0.33
        """
        return self._nodes(self._edges)

    def to_networkx(self) -> "nx.Graph":
        """Give the network as a graph of NetworkX.

        Returns
        -------
        networkx.Graph
            A node for every variable, with the columns of `nodes()` as its attributes, and an edge
            for each row of `edges()`, with that row's columns.

        Examples
        --------
        >>> import math, lvgg
        >>> graph = lvgg.solve([[1.0, 0.6], [0.6, 1.0]], 0.2, math.inf).to_networkx()
        >>> graph.nodes[0]["degree"], round(graph.edges[0, 1]["partial_correlation"], 2)
        (1, 0.33)
        """
        return self._graph(self._edges)

    def _nodes(self, edges: "pd.DataFrame") -> "pd.DataFrame":
        import pandas as pd

        ends, p = edges[["source", "target"]].to_numpy(int).ravel(), self.n_variables
        return pd.DataFrame(
            {
                "variable": self._labels,
                "symbol": self._variables.symbols,
                "degree": np.bincount(ends, minlength=p),
                "strength": np.bincount(ends, np.repeat(self._strengths(edges), 2), p) + 0.0,
            }
        )

    def _graph(self, edges: "pd.DataFrame") -> "nx.Graph":
        import networkx as nx

        graph = nx.Graph()
        for row in self._nodes(edges).to_dict("records"):
            graph.add_nodes_from([(row.pop("variable"), row)])
        for row in self._named(edges).to_dict("records"):
            graph.add_edges_from([(row.pop("source"), row.pop("target"), row)])
        return graph

    @cached_property
    def _variables(self) -> Table:
        table, names = record_of(self).data.table, getattr(self, "names", None)
        if len(table.columns) != self.n_variables:
            table = table.take_variables(self._positions)
        # A user may have given a copy of the result other names.
        if names is None or (table.named and tuple(names) == table.columns):
            return table
        return replace(table, columns=tuple(names), display_names=None, named=True)

    def _stand_in(self) -> "Record":
        """As much of a record as the result's own fields give."""
        from lvgg.model.record import Record

        models, named = models_of(self), getattr(self, "names", None) is not None
        n_samples, is_covariance = (
            sum(each.n_samples or 0 for each in models),
            models[0]._is_covariance,
        )
        record = Record.of_names(self._labels, n_samples, named=named, is_covariance=is_covariance)
        return replace(record, warnings=getattr(self, "cautions", ()))

    @property
    def _labels(self) -> Array:
        """What the user calls each variable: its name, or else its position in the input."""
        names = getattr(self, "names", None)
        return self._positions if names is None else np.array(names, object)

    def _named(self, pairs: "pd.DataFrame") -> "pd.DataFrame":
        labels = self._labels
        return pairs.assign(source=labels[pairs["source"]], target=labels[pairs["target"]])

    def _repr_html_(self) -> str:
        """The summary that Jupyter shows."""
        record, edges = record_of(self), self._edges
        facts = {"Data": record.data.source, **self._facts()}
        rows = [(title, text) for title, text in facts.items() if text]
        rows += [("Warning", text) for text in record.warnings]
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        lines = (
            f"<tr>{cell('th', title)}{cell('td', html.escape(text))}</tr>" for title, text in rows
        )
        parts = [f"<b>lvgg.{type(self).__name__}</b><table>{''.join(lines)}</table>"]
        if len(edges):
            best = with_symbols(self, edges.head(_SHOWN_EDGES))
            parts.append(f"<p>The first {len(best)} of {counted(len(edges), 'edge')}:</p>")
            parts.append(best.to_html(index=False, float_format="{:.3g}".format))
        # These classes keep Jupyter from reading a name with dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def __getstate__(self) -> dict[str, Any]:
        """Leave what is cached out of a pickle."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _with_parts(self, parts: Iterable["Model"]) -> Self:
        if self._PARTS is None:
            return self
        container = type(getattr(self, self._PARTS))
        return replace(self, **{self._PARTS: container(parts)})


class Model(Result):
    """The result of one model, which has one set of hidden factors."""

    if TYPE_CHECKING:

        @property
        def n_samples(self) -> int | None: ...

    @property
    @abstractmethod
    def _is_covariance(self) -> bool:
        """Whether it was made from a covariance, and not from samples."""

    @property
    @abstractmethod
    def _factors(self) -> "Factors": ...

    @property
    def _correlations(self) -> Array:
        return self._factors.loadings

    @property
    @abstractmethod
    def _scores(self) -> Array | None: ...


R = TypeVar("R", bound=Result)


def checked_result(given: Any, function: str) -> Result:
    """The result that a user means, who may give a `Selection` or a fitted estimator."""
    for each in (given, getattr(given, "fit", None), getattr(given, "result_", None)):
        if isinstance(each, Result):
            return each
    raise InputError(
        f"{function} takes a result of lvgg, such as that of infer, compare or fit, but got a "
        f"{type(given).__name__}"
    )


def checked_model(given: Any, function: str) -> Model:
    """The single model that a user means, for a function that needs one set of factors."""
    result = checked_result(given, function)
    if not isinstance(result, Model):
        raise InputError(
            f"{function} takes one model, and a {type(result).__name__} has one for each "
            f"condition: give it one of its {result._PARTS}"
        )
    return result


def own_record(result: Result) -> "Record | None":
    return result._record


def record_of(result: Result) -> "Record":
    """The result's record or, if it has none, as much of one as its fields give."""
    return result._record or result._stand_in()


def with_record(result: R, **changes: Any) -> R:
    """A copy whose record has these fields changed."""
    return replace(result, _record=replace(record_of(result), **changes))


def with_warnings(result: R, warnings: Iterable[str]) -> R:
    return replace(result, _record=record_of(result).with_warnings(warnings))


def with_models(result: R, models: Sequence[Model]) -> R:
    """A copy with others in place of its `models_of`."""
    return cast(R, models[0]) if isinstance(result, Model) else result._with_parts(models)


def without_values(result: R) -> R:
    """A copy that holds neither the table that it was made from, nor any text that names a sample.

    The warnings, the command and the ignored fields all may.
    """
    if result._PARTS is not None:
        result = result._with_parts(map(without_values, models_of(result)))
    if result._record is None:
        return result
    data = result._record.data.without_values()
    data = replace(data, provenance=data.provenance.without_ignored())
    return with_record(result, data=data, warnings=getattr(result, "cautions", ()), command=())


def models_of(result: Result) -> list[Model]:
    """Each condition's own result, or the only one."""
    return [result] if isinstance(result, Model) else list(getattr(result, str(result._PARTS)))


def condition_names(result: Result) -> tuple[str, ...]:
    """One name for each of `models_of`, or none if the result is a single model."""
    return tuple(getattr(result, "conditions", ()))


def variables_of(result: Result) -> Table:
    """The result's variables, with their symbols and whatever it holds of their values."""
    return result._variables


def edges_of(result: Result) -> "pd.DataFrame":
    """The edges, best first, by their positions in `variables_of`. Do not write to it."""
    return result._edges


def strengths_of(result: Result, edges: "pd.DataFrame") -> Array:
    """The size of each of the result's `edges`, as `nodes()` sums it."""
    return result._strengths(edges)


def estimates_of(result: Result, pairs: "pd.DataFrame") -> Array:
    """The partial correlations, with a row for each pair and a column for each of `models_of`."""
    columns = [f"partial_correlation_{name}" for name in condition_names(result)]
    return np.asarray(pairs[columns or ["partial_correlation"]].to_numpy(float))


def factors_of(model: Model) -> "Factors":
    return model._factors


def loadings_of(model: Model) -> Array:
    """Each variable's correlation with each factor."""
    return model._correlations


def variance_shares(model: Model) -> Array:
    """The share of a variable's variance that each factor explains, on average."""
    return np.asarray(np.mean(model._correlations**2, axis=0))


def scores_of(model: Model) -> Array | None:
    """Each sample's expected factors, or None if the result does not know its samples."""
    return model._scores


def sample_names(model: Model) -> tuple[str, ...]:
    """The samples' names or, if the result does not hold them, their positions from 0."""
    data = record_of(model).data
    return data.table.index if data.has_samples else tuple(map(str, range(model.n_samples or 0)))


def search_table(result: Result) -> "pd.DataFrame | None":
    """The candidates among which the penalties were chosen, if they were."""
    import pandas as pd

    search = record_of(result).search
    return None if search is None else pd.DataFrame(search.grid)


def with_ids(result: Result, pairs: "pd.DataFrame") -> "pd.DataFrame":
    """The pairs with what the user calls each variable, in place of its position."""
    return result._named(pairs)


def with_symbols(result: Result, pairs: "pd.DataFrame") -> "pd.DataFrame":
    """The pairs with their variables' ids and, at the end, their symbols if they have any."""
    named, shown = result._named(pairs), result._variables.display_names
    if shown is None:
        return named
    symbols = np.array(shown, object)
    return named.assign(
        source_symbol=symbols[pairs["source"]], target_symbol=symbols[pairs["target"]]
    )


def positions_of(result: Result, names: Iterable[Any]) -> list[int]:
    """Where each of a user's names stands among the variables. An id goes before a symbol."""
    place = {str(label): position for position, label in enumerate(result._labels)}
    return [place[name] if name in place else _by_symbol(result, name) for name in map(str, names)]


def _by_symbol(result: Result, symbol: str) -> int:
    table = result._variables
    found = [position for position, own in enumerate(table.symbols) if own == symbol]
    if len(found) == 1:
        return found[0]
    if found:
        ids = listed([table.columns[position] for position in found])
        raise InputError(f"{symbol!r} is the symbol of several variables: name one of {ids}")
    data = record_of(result).data
    for dropped in data.provenance.dropped:
        if symbol in dropped.ids or symbol in (dropped.display_names or ()):
            raise InputError(f"{symbol!r} was dropped in preparing the table, as {dropped.words}")
    alike = [own for own in (*table.symbols, *table.columns) if own.lower() == symbol.lower()]
    hint = f": did you mean {alike[0]!r}?" if alike else ""
    raise InputError(f"{symbol!r} is not among the result's {result.n_variables:,} variables{hint}")


def size_phrase(n_variables: int, n_samples: int | None) -> str:
    variables = counted(n_variables, "variable")
    return f"{variables} in {counted(n_samples, 'sample')}" if n_samples else variables
