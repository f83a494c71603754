"""Makes land.npz from land-10m.json, of the npm package world-atlas 2.0.2: `python make_land.py land-10m.json`.

That is Natural Earth's 1:10 million land, version 4.1.0, which is in the public domain.
"""

import json
import sys
from pathlib import Path

import numpy as np

STEPS_PER_DEGREE = 1000

topology = json.loads(Path(sys.argv[1]).read_bytes())
scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
rings = []
for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
    for ring in polygon:
        points = np.concatenate([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring])
        points[:, 0] = np.unwrap(points[:, 0], period=360)  # no jump at 180°
        if abs(points[-1, 0] - points[0, 0]) > 180:  # Antarctica goes right round, so close it over the pole
            points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
        rings.append(np.round(points * STEPS_PER_DEGREE).astype(np.int32))
np.savez_compressed(
    Path(__file__).with_name("land.npz"),
    steps=np.diff(np.concatenate(rings), axis=0, prepend=0).T.astype(np.int32),
    ends=np.cumsum([len(ring) for ring in rings]),
    steps_per_degree=STEPS_PER_DEGREE,
)
