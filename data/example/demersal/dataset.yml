title: Simulated demersal survey
species:
  capensis:
    scientific_name: Merluccius capensis
  paradoxus:
    scientific_name: Merluccius paradoxus
source: simulated by fishpapers
simulated: true
