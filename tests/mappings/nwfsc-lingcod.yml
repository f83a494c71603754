title: US West Coast groundfish bottom-trawl survey
source: NOAA Northwest Fisheries Science Center
ignore: [expected*, strata_lengths.csv]
tables:
  strata:
    file: strata_biomass.csv
    columns:
      stratum: name
      area_km2: area
      min_depth_m: Depth_m.1
      max_depth_m: Depth_m.2
      min_latitude: Latitude_dd.1
      max_latitude: Latitude_dd.2
  hauls:
    file: catch.csv.gz
    columns: {cruise: Year, year: Year, haul: Trawl_id, latitude: Latitude_dd, longitude: Longitude_dd, swept_area_ha: Area_swept_ha}
    ignore: [Date]
  catches:
    file: catch.csv.gz
    columns: {cruise: Year, haul: Trawl_id, species: Common_name, catch_kg: total_catch_wt_kg, catch_count: total_catch_numbers}
  specimens:
    file: bio.csv.gz
    columns: {cruise: Year, haul: Trawl_id, species: Common_name}
