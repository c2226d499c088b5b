"""Missing values under the model: their conditional means, and the doubt that those leave."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lvgg.model.blocks import Blocks
from lvgg.utils.arrays import Array

# Linked variables that one sample lacks are solved together. Weak links give way beyond this many.
_LARGEST_BLOCK = 40
# S comes from separate regressions, so a block of it need not be quite positive definite.
_LEAST_EIGENVALUE = 0.05


@dataclass(frozen=True, eq=False)
class Gaps:
    """Gap g is in sample `rows[g]` of variable `columns[g]`. root'root is the gaps' covariance."""

    rows: Array
    columns: Array
    root: sparse.csr_array

    def expected(self, noise: Array, S: sparse.csr_array) -> Array:
        """The noise in each gap, given that in its sample's other variables."""
        pull = (noise @ S)[self.rows, self.columns]
        return np.asarray(noise[self.rows, self.columns] - self.root.T @ (self.root @ pull))

    def doubt(self, p: int) -> sparse.csr_array:
        """A row for each gap. Their products are the covariance that the means leave out."""
        count = len(self.rows)
        place = sparse.csr_array((np.ones(count), (np.arange(count), self.columns)), (count, p))
        return self.root @ place


def gaps_under(missing: Array, S: sparse.csr_array) -> Gaps:
    """Given a sample's other values, its gaps have their block of S as their precision."""
    rows, columns = np.nonzero(missing)
    keys, p = rows * missing.shape[1] + columns, missing.shape[1]
    scale, edges = 1 / np.sqrt(S.diagonal()), sparse.triu(S, k=1, format="coo")
    sample, edge = np.nonzero(missing[:, edges.row] & missing[:, edges.col])
    strengths = (edges.data * scale[edges.row] * scale[edges.col])[edge]
    ends = np.searchsorted(keys, [sample * p + edges.row[edge], sample * p + edges.col[edge]])
    for least in (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, np.inf):
        kept = np.abs(strengths) > least
        links = sparse.csr_array((strengths[kept], tuple(ends[:, kept])), (len(keys), len(keys)))
        blocks = Blocks(links)
        if blocks.largest <= _LARGEST_BLOCK:
            break
    roots = []
    for stack in blocks.split(links + links.T + sparse.eye_array(len(keys), format="csr")):
        values, vectors = np.linalg.eigh(stack)
        roots.append(vectors.mT / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))[:, :, None])
    return Gaps(rows, columns, blocks.join(roots) @ sparse.diags_array(scale[columns]))
