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
species:
  atheresthes stomias: {name: arrowtooth flounder, scientific_name: Atheresthes stomias}
  gadus chalcogrammus: {name: walleye pollock, scientific_name: Gadus chalcogrammus}
  gadus macrocephalus: {name: Pacific cod, scientific_name: Gadus macrocephalus}
  hippoglossoides elassodon: {name: flathead sole, scientific_name: Hippoglossoides elassodon}
  hippoglossus stenolepis: {name: Pacific halibut, scientific_name: Hippoglossus stenolepis}
  lepidopsetta polyxystra: {name: northern rock sole, scientific_name: Lepidopsetta polyxystra}
  lepidopsetta sp.: {name: unidentified rock soles}
  sebastes alutus: {name: Pacific ocean perch, scientific_name: Sebastes alutus}
