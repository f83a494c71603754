# The peers of survey_peers.py. Prints each one's median seconds, and writes its answers.
suppressPackageStartupMessages({
  library(survey)
  library(boot)
})
setwd(commandArgs(TRUE)[1])
median_seconds <- function(work, repeats) median(replicate(repeats, system.time(work())[["elapsed"]]))
options(survey.lonely.psu = "remove") # a stratum with one haul adds no variance

hauls <- read.csv("hauls.csv")
species <- reformulate(grep("^species", names(hauls), value = TRUE))
totals <- function() {
  do.call(rbind, lapply(split(hauls, hauls$cruise), function(own) {
    found <- svytotal(species, svydesign(~1, strata = ~cell, weights = ~weight, data = own))
    data.frame(cruise = own$cruise[1], species = names(found), total = coef(found), se = SE(found))
  }))
}
write.csv(totals(), "totals.csv", row.names = FALSE)

lengths <- read.csv("lengths.csv")
raised <- as.matrix(lengths[, -1])
replicates <- function() boot(raised, function(x, i) colSums(x[i, , drop = FALSE]), R = 1000, strata = lengths$cell)
set.seed(1)
drawn <- replicates()
write.csv(data.frame(estimate = drawn$t0, sd = apply(drawn$t, 2, sd)), "boot.csv", row.names = FALSE)

cat(median_seconds(totals, 21), median_seconds(replicates, 7))
