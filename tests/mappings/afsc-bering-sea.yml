title: Eastern Bering Sea shelf bottom-trawl survey
source: NOAA Alaska Fisheries Science Center
tables:
  strata:
    columns: {stratum: AREA_ID}
    where: {DESIGN_YEAR: 2022, AREA_ID: [10, 20, 31, 32, 41, 42, 43, 50, 61, 62]}
  hauls:
    file: haul.csv.gz
    columns: {cruise: year, haul: event_id, swept_area_ha: effort, latitude: lat_start, longitude: lon_start}
    where_not: {stratum: [82, 90]}
  catches:
    file: catch.csv.gz
    columns: {species: scientific_name, catch_kg: catch_weight, catch_count: catch_numbers}
not_recorded:
  lepidopsetta polyxystra: {before: 1996}
  lepidopsetta sp.: {after: 1995}
  atheresthes stomias: {before: 1992}
