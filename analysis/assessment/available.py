"""Whether models can be fitted here. They need JAX, which some platforms lack."""

from importlib.util import find_spec

from analysis.errors import InputError


def has_jax() -> bool:
    return all(find_spec(name) for name in ("jax", "jaxlib"))


def require_jax() -> None:
    if not has_jax():
        raise InputError(
            "An assessment needs JAX, which is not installed. Install it with `pip install jax`. It has no build for "
            "Intel Macs: there, take it from conda-forge or use another computer. The other papers do not need it."
        )
