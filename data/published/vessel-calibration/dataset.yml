title: West coast hake survey indices and station counts, as printed
source: Tables 1 and 2 of Fairweather, Rademeyer and Butterworth
printed: true
ignore: [printed.csv]
species:
  paradoxus: {scientific_name: Merluccius paradoxus}
  capensis: {scientific_name: Merluccius capensis}
