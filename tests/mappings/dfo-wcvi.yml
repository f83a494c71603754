title: West Coast Vancouver Island synoptic bottom-trawl survey
source: Fisheries and Oceans Canada, Pacific Biological Station
tables:
  species:
    file: catch.csv.gz
    columns: {species: species_code, name: species_common_name, scientific_name: species_science_name}
    distinct: true
  strata:
    columns: {stratum: grouping_code}
  hauls:
    file: haul.csv
    columns: {cruise: year of date, haul: event_id, swept_area_ha: effort, latitude: lat_start, longitude: lon_start}
  catches:
    file: catch.csv.gz
    columns: {species: species_code, catch_kg: catch_weight, catch_count: catch_numbers}
