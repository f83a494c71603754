title: Simulated acoustic surveys of sardine
species:
  sardine:
    name: sardine
    scientific_name: Sardinops sagax
source: simulated by fishpapers
simulated: true
