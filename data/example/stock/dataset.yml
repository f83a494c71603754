title: "Simulated stock of whitefish, 1976\u20132025"
source: simulated by fishpapers
simulated: true
