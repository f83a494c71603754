title: Aleutian Islands bottom-trawl survey
source: NOAA Alaska Fisheries Science Center
orphans: exclude
ignore: [expected*, haul_other.csv, reference_glm.csv]
tables:
  species:
    columns: {species: SPECIES_CODE, name: COMMON_NAME, scientific_name: SPECIES_NAME}
  strata:
    columns: {stratum: AREA_ID}
  hauls:
    file: haul.csv
    columns:
      haul: HAULJOIN
      distance_km: DISTANCE_FISHED
      mouth_width_m: NET_WIDTH
      duration_h: DURATION
      depth_m: BOTTOM_DEPTH
      latitude: START_LATITUDE
      longitude: START_LONGITUDE
  catches:
    file: catch.csv
    columns: {haul: HAULJOIN, species: SPECIES_CODE, catch_kg: WEIGHT, catch_count: NUMBER_FISH}
  lengths:
    file: raw_length.csv.gz
    columns: {haul: HAULJOIN, species: SPECIES_CODE, length_mm: LENGTH, count: FREQUENCY}
    codes: {sex: {1: M, 2: F, 3: U}}
  specimens:
    file: specimen.csv.gz
    columns: {haul: HAULJOIN, species: SPECIES_CODE, specimen: SPECIMENID, length_mm: LENGTH, weight_g: WEIGHT}
    codes: {sex: {1: M, 2: F, 3: U}}
