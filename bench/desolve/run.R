# Times deSolve's dede with a compiled f, and writes the cases in Google Benchmark's JSON format.
# Usage: Rscript run.R OUT.json
#
# dede gets its best setting: its solver's own interpolant for the history (interpol = 2), a
# history buffer no larger than needed, the faster of adams and lsoda, and few output times, since
# it ends a step at each. Its error is taken at those times only.
library(deSolve)

out <- commandArgs(trailingOnly = TRUE)[1]
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))

compile <- function() {
  start <- setwd(tempdir())
  on.exit(setwd(start))
  file.copy(file.path(here, "equations.c"), ".")
  writeLines("CFLAGS = -O3 -march=native", "flags")
  status <- system2(file.path(R.home("bin"), "R"), c("CMD", "SHLIB", "equations.c"),
                    env = "R_MAKEVARS_USER=flags", stdout = FALSE)
  if (status != 0) stop("could not compile equations.c")
  dyn.load(file.path(getwd(), paste0("equations", .Platform$dynlib.ext)))
  invisible(.C("prepare"))
}

angles <- 2 * pi * (0:199) / 200
problems <- list(
  "sine" = list(times = seq(0, 20, 2), exact = sin, history = 200),
  "mackey-glass" = list(times = c(14 * 0:8, 500), start = 0.5, end = 1.01044311170014235,
                        history = 1000),
  "vanishing-delay" = list(times = seq(0, 1, 0.25), exact = exp, history = 1000),
  "log-state" = list(times = 1:10, history = 2000, exact = function(t) {
    if (t < exp(1)) t else if (t < exp(2)) exp(t / exp(1)) else (exp(1) / (3 - log(t)))^exp(1)
  }),
  "stiff-sine" = list(times = 0:10, exact = sin, history = 1000),
  "ring" = list(times = seq(0, 20, 2), exact = function(t) sin(t + angles), history = 150)
)

solve_once <- function(name, method, tolerance) {
  p <- problems[[name]]
  dede(if (is.null(p$start)) p$exact(p$times[1]) else p$start, p$times, gsub("-", "_", name),
       parms = NULL, dllname = "equations", initfunc = NULL, method = method, rtol = tolerance,
       atol = tolerance, maxsteps = 1e5, control = list(interpol = 2, mxhist = p$history))
}

measure <- function(name, method, tolerance) {
  p <- problems[[name]]
  result <- NULL
  capture.output(result <- tryCatch(solve_once(name, method, tolerance),
                                    error = function(e) NULL, warning = function(w) NULL))
  if (is.null(result)) return(list(error = Inf))
  values <- result[, -1, drop = FALSE]
  error <- if (is.null(p$exact)) abs(values[nrow(values), 1] - p$end) else
    max(abs(values - do.call(rbind, lapply(p$times, p$exact))))
  list(error = error, evaluations = attr(result, "istate")[3], tolerance = tolerance)
}

# In a child process, since dede can loop for ever where the delay vanishes.
sweep <- function(name, method) {
  tolerances <- 10^-seq(3, 14, 0.125)
  child <- parallel::mcparallel(lapply(tolerances, function(tol) measure(name, method, tol)),
                                silent = TRUE)
  result <- parallel::mccollect(child, wait = FALSE, timeout = 10)
  if (!is.null(result) && is.list(result[[1]])) return(result[[1]])
  tools::pskill(child$pid, tools::SIGKILL)
  suppressWarnings(parallel::mccollect(child))
  lapply(tolerances, function(tol) list(error = Inf))
}

# The least mean of twenty batches, in microseconds.
time_of <- function(name, method, tolerance) {
  min(replicate(20, {
    start <- Sys.time()
    for (i in 1:20) suppressWarnings(solve_once(name, method, tolerance))
    as.numeric(Sys.time() - start, units = "secs") / 20 * 1e6
  }))
}

compile()
cases <- character()
for (name in names(problems)) {
  sweeps <- sapply(c("adams", "lsoda"), simplify = FALSE, function(method) sweep(name, method))
  for (label in c("1e-6", "1e-10")) {
    fields <- '"error_occurred": true, "error_message": "does not reach the error"'
    best <- Inf
    for (method in names(sweeps)) {
      ok <- sapply(sweeps[[method]], function(run) isTRUE(run$error <= as.numeric(label)))
      first <- which(head(ok, -2) & ok[2:(length(ok) - 1)] & tail(ok, -2))[1]
      if (is.na(first)) next
      run <- sweeps[[method]][[first]]
      capture.output(time <- time_of(name, method, run$tolerance))
      if (time >= best) next
      best <- time
      fields <- sprintf(paste('"real_time": %g, "time_unit": "us", "evaluations": %d,',
                              '"error": %g, "setting": %g, "label": "%s"'),
                        time, run$evaluations, run$error, run$tolerance, method)
    }
    cases <- c(cases, sprintf('{"run_name": "%s/dede/%s", "run_type": "iteration", %s}',
                              name, label, fields))
  }
}
writeLines(c('{"benchmarks": [', paste(cases, collapse = ",\n"), "]}"), out)
