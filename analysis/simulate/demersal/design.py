"""What is simulated: the coasts, the cruises, and the switches that tests turn.

Stations per stratum, west coast biomass, split coefficients and the spread of hauls along each coast follow numbers
printed for the South African hake surveys. Everything else is invented.
"""

from dataclasses import dataclass

SPECIES = ("capensis", "paradoxus")
SIZE_CLASSES = {"small": 21, "medium": 43, "large": 58}
DEPTH_LIMITS_M = ((0, 100), (101, 200), (201, 300), (301, 400), (401, 500), (501, 1000))
SHALLOWEST_M = 30
BIOMASS_DEPTH_M = 500  # a coast's `biomass_kt` is of the strata down to here


@dataclass(frozen=True)
class Coast:
    season: str
    areas_nmi2: tuple[float, ...]
    stations: tuple[int, ...]
    biomass_kt: tuple[float, float]  # of each species, when recruitment is average
    split: dict[str, float]  # the logit of the share of paradoxus
    first_degree: int  # of latitude south on the west coast, of longitude east on the south coast
    survey_spread: tuple[float, ...]  # relative number of hauls in each degree
    fleet_spread: tuple[float, ...]


COASTS = {
    "west": Coast(
        season="summer",
        areas_nmi2=(3600, 14200, 9000, 4200, 2900, 4600),
        stations=(7, 42, 28, 13, 11, 6),
        biomass_kt=(100, 380),
        split={"intercept": -12.851, "small": 5.788, "medium": 2.049, "large": 0.0, "depth": 0.037},
        first_degree=29,
        survey_spread=(14, 15, 16, 18, 12, 14, 10, 1),
        fleet_spread=(0, 4, 4, 8, 12, 20, 22, 30),
    ),
    "south": Coast(
        season="autumn",
        areas_nmi2=(7900, 15400, 1900, 800, 800, 2600),
        stations=(22, 48, 12, 6, 5, 4),
        biomass_kt=(130, 50),
        split={"intercept": -23.183, "small": 10.997, "medium": 7.391, "large": 0.0, "depth": 0.073},
        first_degree=21,
        survey_spread=(48, 16, 14, 7, 7, 8),
        fleet_spread=(18, 4, 7, 27, 40, 4),
    ),
}


@dataclass(frozen=True)
class Cruise:
    coast: str
    year: int
    vessel: str = "Alpha"
    gear: str = "old"
    sexed: bool = True
    stomachs: bool = True

    @property
    def name(self) -> str:
        return f"{self.coast[0].upper()}{self.year}{self.vessel[0]}"


# Beta surveys the west coast beside Alpha for four years, and then alone.
CRUISES = (
    *(Cruise("west", y, gear="old" if y in (2006, 2010) else "new", sexed=y > 2007) for y in range(2006, 2013)),
    *(Cruise("west", year, "Beta", "own", sexed=year > 2011, stomachs=False) for year in range(2009, 2014)),
    *(Cruise("south", y, gear="new" if y == 2008 else "old", sexed=y > 2007) for y in (2006, 2008, 2010)),
)
CATCHABILITY = {"old": 1.0, "new": 0.9, "own": 1.1}
MOUTH_WIDTH_M = {"Alpha": 26.0, "Beta": 21.0}


@dataclass(frozen=True)
class Design:
    """With `blend_cm` and `position_effect` at zero, the survey obeys each coast's `split` exactly."""

    cruises: tuple[Cruise, ...] = CRUISES
    fleet_years: tuple[int, ...] = tuple(range(2006, 2013))
    observer_hauls: int = 70  # a year and coast
    sample_size: int = 170  # fish measured of a sorted category, on average, when there are more
    sample_by_species: bool = False  # each species is sub-sampled at its own rate
    quota: int = 4  # specimens of a species in each centimetre class, in each half of a cruise
    blend_cm: float = 2.0  # the length over which one size class's effect gives way to the next
    position_effect: float = 0.2  # on the logit of the split, for each degree along the coast
    observer_effect: float = 0.5  # on the logit of the split, in the fleet's hauls
