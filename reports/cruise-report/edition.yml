format: 1
paper: cruise-report
data: ../../data/example/demersal
document:
  number: FISHPAPERS/EXAMPLE/CRUISE-REPORT
  title: Swept-area estimates from a simulated hake survey
  authors: [The fishpapers project]
parameters:
  validity:
    - {column: duration_min, min: 15, below: 40}
