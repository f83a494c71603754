"""One cruise under every method, and its bootstrap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import some
from analysis.survey.acoustic.options import Case
from analysis.survey.acoustic.scattering import Scattering
from analysis.survey.acoustic.weighting import Draw, Method, Stratum
from analysis.survey.bootstrap import check_room, generator, resample


@dataclass(frozen=True)
class Estimate:
    """Each is by method and stratum. The last two are recomputed through target strength."""

    at_length: np.ndarray
    biomass_kg: np.ndarray
    number: np.ndarray


@dataclass(frozen=True)
class Replicates:
    """Each is by method and replicate, added up over strata."""

    at_length: np.ndarray
    biomass_kg: np.ndarray
    fallbacks: list[dict[str, int]]  # for each stratum, the resamples that needed each


def estimate(strata: Sequence[Stratum], methods: Mapping[str, Method], scattering: Scattering) -> Estimate:
    shape = (len(methods), len(strata))
    found = Estimate(np.zeros((*shape, len(scattering.sigma_m2))), np.zeros(shape), np.zeros(shape))
    for s, stratum in enumerate(strata):
        draw = Draw(stratum, np.ones((1, len(stratum.hauls))))
        at_length = np.concatenate([method.at_length(draw) for method in methods.values()])
        found.at_length[:, s] = at_length
        found.biomass_kg[:, s] = scattering.biomass_kg(draw, at_length)
        found.number[:, s] = scattering.number(draw, at_length)
    return found


def bootstrap(
    cruise: str,
    strata: Sequence[Stratum],
    methods: Mapping[str, Method],
    scattering: Scattering,
    replicates: int,
    seed: int,
) -> Replicates:
    """Appendix D: trawls are resampled within strata, whose biomass stays fixed. All methods see the same draws.

    The draws depend on the seed, the cruise and the stratum's hauls alone, so a borrower shares its lender's.
    """
    classes = len(scattering.sigma_m2)
    check_room(replicates, len(methods) * classes)
    found = Replicates(np.zeros((len(methods), replicates, classes)), np.zeros((len(methods), replicates)), [])
    for stratum in strata:
        rng, done = generator(seed, "acoustic", cruise, *stratum.hauls), 0
        needed = dict.fromkeys(("no_night", "silent", "unserved"), 0)
        for times in resample(np.zeros(len(stratum.hauls)), replicates, rng):
            draw, rows = Draw(stratum, times), slice(done, done + len(times))
            for m, method in enumerate(methods.values()):
                at_length = method.at_length(draw)
                found.at_length[m, rows] += at_length
                found.biomass_kg[m, rows] += scattering.biomass_kg(draw, at_length)
            needed = {name: count + int(getattr(draw, name).sum()) for name, count in needed.items()}
            done += len(times)
        found.fallbacks.append(needed)
    return found


def open_cases(cruise: str, strata: Sequence[Stratum], drawn: Replicates, *, night: bool) -> list[Case]:
    """Where the strata, or their resamples, fell outside the equations."""
    cases = []
    for stratum, needed in zip(strata, drawn.fallbacks, strict=True):
        hauls = np.array(stratum.hauls, object)
        share = {name: f"{count:,} of {drawn.biomass_kg.shape[1]:,}" for name, count in needed.items()}
        weightless = hauls[stratum.serves & (stratum.acoustic == 0)]
        nightly = hauls[stratum.night & stratum.serves]
        by_day = night and not len(nightly)
        met = {
            "one-trawl": (stratum.serves.sum() == 1, f"Haul {some(hauls[stratum.serves])}"),
            "no-night": (by_day, ""),
            "one-night-trawl": (night and len(nightly) == 1 < stratum.serves.sum(), f"Haul {some(nightly)}"),
            "no-night-resample": (night and not by_day and needed["no_night"], share["no_night"]),
            "weightless": (len(weightless), f"Haul {some(weightless)}"),
            "weightless-resample": (needed["silent"], share["silent"]),
            "unserved-resample": (needed["unserved"], share["unserved"]),
        }
        cases += [Case(case, cruise, stratum.name, detail) for case, (occurs, detail) in met.items() if occurs]
    return list(dict.fromkeys(cases))
