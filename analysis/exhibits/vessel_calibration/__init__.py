"""All that the notebook of `vessel-calibration` takes from its exhibits."""

from analysis.display.formats import readable
from analysis.exhibits import hauls as haul_text
from analysis.exhibits.vessel_calibration import figures, findings, tables
from analysis.exhibits.vessel_calibration.handing import hand_over
from analysis.ordering import natural_order
from analysis.toolkit.vessels import priors_by_code

__all__ = ["figures", "findings", "hand_over", "haul_text", "natural_order", "priors_by_code", "readable", "tables"]
