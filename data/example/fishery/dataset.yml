title: "Simulated hake fishery, 1917\u20132016"
species:
  paradoxus:
    scientific_name: Merluccius paradoxus
  capensis:
    scientific_name: Merluccius capensis
source: simulated by fishpapers
simulated: true
