format: 1
paper: cruise-report
data: ../../data/example/demersal
document:
  number: FISHPAPERS/EXAMPLE/CRUISE-REPORT
  title: Swept-area estimates from a simulated hake survey
  authors: [The fishpapers project]
  date: December 2026
text: text.qmd
parameters:
  # One series: the west coast, by the vessel Alpha. The folder also holds another coast, another vessel and observers.
  cruises: [W2007A, W2008A, W2009A, W2010A, W2011A, W2012A]
  validity:
    - {column: duration_min, min: 15, below: 40}
