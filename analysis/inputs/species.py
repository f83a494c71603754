"""Species that go under several codes: renamed over the years, or lumped."""

import re

import pandas as pd

from analysis.errors import did_you_mean, some
from analysis.inputs.mapping import Mapping
from analysis.inputs.problems import Problems
from analysis.inputs.schema import Tables
from analysis.ordering import natural_order

OF_FISH = ("catches", "lengths", "specimens", "age_key", "vessel_factors")
LONG_WORD = 7  # letters, in which one that differs is more likely a slip than another name
_SHELLFISH = re.compile(
    r"\b(lobster|crab|shrimp|prawn|crayfish|langoustine|scallop|clam|whelk|homarus|nephrops|jasus|palinurus|panulirus"
    r"|cancer|chionoecetes|paralithodes|lithodes|pandalus|crangon|\w*penaeus|aristeus|aristaeomorpha|\w*pecten)s?\b"
)


def names_of(tables: Tables, mapping: Mapping) -> dict[str, tuple[str, str]]:
    """The common and scientific names, or empty ones, by each code in lower case. The mapping has the last word."""
    found = {}
    if "species" in tables:
        listed = tables["species"].reindex(columns=["species", "name", "scientific_name"]).astype(object).fillna("")
        found = {code.casefold(): (name, latin) for code, name, latin in listed.to_numpy()}
    return found | {c.casefold(): (own.name or "", own.scientific_name or "") for c, own in mapping.species.items()}


def shellfish(tables: Tables, mapping: Mapping) -> list[str]:
    """The codes of the catches whose names, or the codes themselves, are those of common crustaceans or shells."""
    names, codes = names_of(tables, mapping), tables["catches"].species.dropna().unique()
    words = {code: " ".join((code, *names.get(code.casefold(), ()))).casefold().replace("_", " ") for code in codes}
    return [code for code, own in words.items() if _SHELLFISH.search(own) and not re.search(r"\beels?\b", own)]


def codes_by_name(tables: Tables, mapping: Mapping, table: str = "catches") -> dict[str, list[str]]:
    """The codes of a table that each name or code, in lower case, may mean. A code that was joined means the whole."""
    present = natural_order(tables[table].species.dropna().unique())
    names, joined = names_of(tables, mapping), tables[table].attrs.get("joined", {})
    found: dict[str, list[str]] = {}
    for code in present:
        own = [name for part in (code, *joined.get(code, ())) for name in names.get(part.casefold(), ())]
        for name in {name.casefold() for name in own if name}:
            found.setdefault(name, []).append(code)
    found |= {part.casefold(): [code] for code in present for part in joined.get(code, ())}
    return found | {code.casefold(): [code] for code in present}


def join_species(tables: Tables, mapping: Mapping, problems: Problems) -> None:
    """Put joined species under one code, and keep each row's own in `_recorded_as`, since each was sampled apart."""
    present = [name for name in OF_FISH if name in tables and "species" in tables[name]]
    if "catches" not in present:
        return
    joined = _as_set(tables, mapping, problems)
    taken = {part for parts in joined.values() for part in parts}
    joined |= {code: parts for code, parts in _renamed(tables, mapping).items() if not taken & set(parts)}
    whole = {part: code for code, parts in joined.items() for part in parts}
    for name in present if joined else ():
        table = tables[name]
        if name in ("catches", "lengths") and "_recorded_as" not in table:
            table["_recorded_as"] = table.species
        table["species"] = table.species.map(whole).astype("str").fillna(table.species)
        table.attrs["joined"] = joined


def _as_set(tables: Tables, mapping: Mapping, problems: Problems) -> dict[str, list[str]]:
    codes = codes_by_name(tables, mapping) if mapping.join_species else {}
    joined: dict[str, list[str]] = {}
    for whole, names in mapping.join_species.items():
        for name in (name for name in names if name.casefold() not in codes):
            what = f"`join_species` names {name}, which is not a species of {tables['catches'].attrs['file']}."
            problems.add("dataset.yml", what, f"Correct it, or remove it.{did_you_mean(name, codes)}")
        own = [code for code in codes.get(whole.casefold(), []) if code.casefold() == whole.casefold()]
        parts = list(dict.fromkeys([*own, *(code for name in names for code in codes.get(name.casefold(), []))]))
        if twice := [part for part in parts if any(part in others for others in joined.values())]:
            problems.add("dataset.yml", f"`join_species` joins {some(twice)} twice.", "Keep it in one group.")
        joined[own[0] if own else whole] = parts
    return joined


def _renamed(tables: Tables, mapping: Mapping) -> dict[str, list[str]]:
    """Codes with the very same names, of which no cruise used two, under the one that was used last."""
    catches, found = tables["catches"], {}
    for codes in namesakes(tables, mapping):
        used = catches.loc[catches.species.isin(codes), ["cruise", "species"]].dropna().drop_duplicates()
        if used.cruise.is_unique and len(used):
            order = pd.Series(natural_order(used.cruise))
            if "hauls" in tables and "year" in tables["hauls"]:
                years = tables["hauls"].groupby("cruise").year.min()
                order = order.iloc[order.map(years).fillna(0).argsort(kind="stable")]
            found[used.species[used.cruise == order.iloc[-1]].item()] = codes
    return found


def namesakes(tables: Tables, mapping: Mapping) -> list[list[str]]:
    """Each set of codes in the catches whose names are all the same."""
    names = names_of(tables, mapping)
    by_names: dict[tuple[str, ...], list[str]] = {}
    for code in natural_order(tables["catches"].species.dropna().unique()):
        if any(own := names.get(code.casefold(), ())):
            by_names.setdefault(tuple(name.casefold() for name in own), []).append(code)
    return [codes for codes in by_names.values() if len(codes) > 1]


def misspellings(catches: pd.DataFrame) -> list[list[str]]:
    """Each set of codes that differ only by marks, by leading zeros, or by one letter of a long word in a name.

    Codes that one haul has together were told apart on purpose.

    >>> codes = ["0222", "222", "Cape hake", "cape-hake", "Sebastes alutus", "Sebasstes alutus", "MERLMER", "MERLMEL"]
    >>> misspellings(pd.DataFrame({"cruise": "A", "haul": range(8), "species": codes}))
    [['0222', '222'], ['Cape hake', 'cape-hake'], ['Sebasstes alutus', 'Sebastes alutus']]
    """
    alike: dict[str, set[str]] = {}
    for code in catches.species.dropna().unique():
        for form in _forms(code):
            alike.setdefault(form, set()).add(code)
    groups = sorted({tuple(sorted(codes)) for codes in alike.values() if len(codes) > 1})
    caught = catches[["cruise", "haul", "species"]].drop_duplicates() if groups else catches
    return [list(g) for g in groups if not caught[caught.species.isin(g)].duplicated(["cruise", "haul"]).any()]


def _forms(code: str) -> set[str]:
    """A code without its marks and, if it is a name of several words, with each letter of a long word left out."""
    words = [word.lstrip("0") or "0" for word in re.findall(r"[^\W_]+", code.casefold())]
    forms = {" ".join(words)} if words else set()
    for position, word in enumerate(words if 1 < len(words) < 5 else ()):
        for at in range(1, len(word)) if LONG_WORD <= len(word) < 30 and word.isalpha() else ():
            forms.add(" ".join([*words[:position], word[:at] + word[at + 1 :], *words[position + 1 :]]))
    return forms
