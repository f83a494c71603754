# TMB's side of assessment_tmb.py: Rscript assessment_tmb.R FOLDER gradient|fit
suppressMessages(library(TMB))
arguments <- commandArgs(TRUE)
setwd(arguments[1])
cpu <- function() sum(proc.time()[1:2])
keep <- function(name, values) writeBin(as.double(values), paste0(name, ".out"))

index <- read.csv("arrays.csv", colClasses = "character")
data <- Map(function(name, shape) {
  shape <- as.integer(strsplit(shape, " ")[[1]])
  values <- readBin(paste0(name, ".in"), "double", prod(shape))
  if (length(shape) > 1) array(values, shape) else values
}, index$name, index$shape)

if (!file.exists(dynlib("assessment_tmb"))) {
  invisible(compile("assessment_tmb.cpp", "-O3 -march=native", framework = "TMBad", safebounds = FALSE, openmp = FALSE))
}
dyn.load(dynlib("assessment_tmb"))
began <- cpu()
model <- MakeADFun(data, list(theta = data$prior_mean), DLL = "assessment_tmb", silent = TRUE)
taping <- cpu() - began

if (arguments[2] == "gradient") {
  keep("value", model$fn(data$estimate))
  keep("gradient", model$gr(data$estimate))
  keep("moved_value", model$fn(data$moved))
  keep("moved_gradient", model$gr(data$moved))
  keep("seconds", replicate(10, {
    began <- cpu()
    for (n in 1:30) model$gr(data$moved + n * 1e-7)
    (cpu() - began) / 30
  }))
} else {
  # The same stages and scales as ours, then Newton's steps, whose last Hessian sdreport reuses.
  began <- cpu()
  x <- model$par
  gradients <- 0
  slope <- function(x) { gradients <<- gradients + 1; model$gr(x) }
  for (sd in c(0.3, 0.08, data$catch_sd)) {
    model$env$data$catch_sd <- sd
    tolerance <- if (sd > data$catch_sd) 1e-6 else 1e-10
    control <- list(iter.max = 1e4, eval.max = 2e4, rel.tol = tolerance)
    x <- nlminb(x, model$fn, slope, scale = 1 / data$scales, control = control)$par
  }
  hessian <- optimHess(x, model$fn, slope, control = list(ndeps = rep(1e-5, length(x))))
  for (n in 1:10) if (max(abs(step <- slope(x))) > 1e-3) x <- x - solve(hessian, as.vector(step))
  report <- sdreport(model, x, hessian.fixed = hessian)
  keep("seconds", c(cpu() - began, taping))
  keep("value", model$fn(x))
  keep("gradient", model$gr(x))
  keep("gradients", gradients)
  keep("se", report$sd)
}
