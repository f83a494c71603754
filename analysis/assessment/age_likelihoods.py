"""The likelihoods of age compositions. Each gives its term, and each cell's standardised residual.

`seen` and `fitted` are proportions, as [year, group]. `counted` is 1 for each year that counts.
"""

from collections.abc import Callable

import jax.numpy as jnp
from jax import Array
from jax.scipy.special import gammaln, rel_entr

_SMALL = 1e-12
Found = tuple[Array, Array]  # the term, and standardised residuals


def lognormal(seen: Array, fitted: Array, size: Array, counted: Array, theta: Array) -> Found:
    """Log residuals with variance σ² / p, in which σ has a closed form. Empty cells are left out."""
    present = seen * counted[:, None] > 0
    safe, cells = jnp.where(present, seen, 1), present.sum()
    residual = present * jnp.sqrt(seen) * jnp.log(safe / (fitted + _SMALL))
    variance = (residual**2).sum() / cells
    term = cells / 2 * (jnp.log(variance) + 1) - jnp.log(safe).sum() / 2
    return term, jnp.where(present, residual / jnp.sqrt(variance), jnp.nan)


def multinomial(seen: Array, fitted: Array, size: Array, counted: Array, theta: Array) -> Found:
    """Less its value at a perfect fit."""
    return (counted * size) @ rel_entr(seen, fitted + _SMALL).sum(axis=1), _pearson(seen, fitted, size)


def dirichlet_multinomial(seen: Array, fitted: Array, size: Array, counted: Array, theta: Array) -> Found:
    """In the linear form, whose effective sample size is (1 + θn) / (1 + θ)."""
    # The whole sample enters as one more group, of the opposite sign. One call of gammaln compiles far sooner than six.
    counts, expected = (
        size[:, None] * jnp.pad(p, ((0, 0), (0, 1)), constant_values=1) for p in (seen, fitted + _SMALL)
    )
    both, prior, observed = gammaln(jnp.stack([counts + theta * expected, theta * expected, counts + 1]))
    cells = counted @ (both - prior - observed)
    return cells[-1] - cells[:-1].sum(), _pearson(seen, fitted, (1 + theta * size) / (1 + theta))


def _pearson(seen: Array, fitted: Array, size: Array) -> Array:
    return (seen - fitted) * jnp.sqrt(size[:, None] / (fitted * (1 - fitted) + _SMALL))


LIKELIHOODS: dict[str, Callable[..., Found]] = {
    "lognormal": lognormal,
    "multinomial": multinomial,
    "dirichlet-multinomial": dirichlet_multinomial,
}
