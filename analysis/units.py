"""Units, which are the ends of columns' names."""

from fractions import Fraction

# Sizes within each kind are exact, so that 310 mm is 31 cm and not a hair more.
_KINDS: list[dict[str, Fraction | int]] = [
    {
        "mm": 1,
        "cm": 10,
        "dm": 100,
        "m": 1000,
        "km": 10**6,
        "nmi": 1_852_000,
        "fm": Fraction(18288, 10),
        "ft": Fraction(3048, 10),
    },
    {"m2": 1, "ha": 10**4, "km2": 10**6, "nmi2": 1852**2},
    {"g": 1, "kg": 1000, "t": 10**6, "kt": 10**9, "lb": Fraction(45359237, 10**5)},
    {"s": 1, "min": 60, "h": 3600},
    {"kn": 1852, "km_h": 1000, "m_s": 3600},
    {
        "g_m2": 1,
        "t_km2": 1,
        "kg_km2": Fraction(1, 1000),
        "kg_ha": Fraction(1, 10),
        "kg_m2": 1000,
        "t_nmi2": Fraction(10**6, 1852**2),
        "kg_nmi2": Fraction(1000, 1852**2),
    },
    {"n_km2": 1, "n_ha": 100, "n_m2": 10**6, "n_nmi2": Fraction(10**6, 1852**2)},
]


def is_unit(text: str) -> bool:
    return any(text in kind for kind in _KINDS)


def unit_of(name: str) -> str:
    return max((unit for kind in _KINDS for unit in kind if name.endswith(f"_{unit}")), key=len, default="")


def spellings(name: str) -> dict[str, Fraction]:
    """A column's name in each unit of its kind, with the factor that takes values from that unit to its own.

    >>> spellings("length_cm")["length_mm"]
    Fraction(1, 10)
    """
    own = unit_of(name)
    kind = next((kind for kind in _KINDS if own in kind), {own: 1})
    return {name.removesuffix(own) + unit: Fraction(size) / kind[own] for unit, size in kind.items()}
