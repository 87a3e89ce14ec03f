# deSolve's dede as an outside solver for rfde, with a compiled f.
# Usage: Rscript desolve.R METHOD [--net], where METHOD is one of dede's, such as lsoda or adams.
# With --net, the time of a call that has next to nothing to solve is taken off the seconds.
#
# dede gets its best setting: its solver's own interpolant for the past (interpol = 2), the breaking
# points among its output times, a banded Jacobian where there is a band, and a buffer for the past
# that is no larger than needed.
library(deSolve)

method <- commandArgs(trailingOnly = TRUE)[1]
is_net <- "--net" %in% commandArgs(trailingOnly = TRUE)
glue <- readLines("desolve.c")
setwd(tempdir())
writeLines("CFLAGS = -O3 -march=native -fno-math-errno", "flags")

# jsonlite writes 15 digits at most, and a double needs 17 to survive the way through text.
number_text <- function(x) ifelse(is.finite(x), sprintf("%.17g", x), "null")
verbatim <- function(text) structure(text, class = "json")

as_json <- function(value) {
  exact <- function(x) {
    if (!is.matrix(x)) return(verbatim(number_text(x)))
    rows <- apply(number_text(x), 1, paste, collapse = ",")
    verbatim(paste0("[[", paste(rows, collapse = "],["), "]]"))
  }
  value <- rapply(value, function(x) if (is.double(x)) exact(x) else x, how = "replace")
  jsonlite::toJSON(value, auto_unbox = TRUE, json_verbatim = TRUE)
}

compile <- function(model) {
  name <- basename(tempfile("model"))
  writeLines(model, "model.json", useBytes = TRUE)
  code <- system2(Sys.getenv("RFDE", "rfde"), c("export", "model.json", "--as", "c"), stdout = TRUE)
  if (!is.null(attr(code, "status"))) stop("rfde could not export the model")
  if (any(grepl("^const int rfde_(is_neutral|event_count) = [1-9]", code))) return(NULL)
  writeLines(c(code, glue), paste0(name, ".c"), useBytes = TRUE)
  status <- system2(file.path(R.home("bin"), "R"), c("CMD", "SHLIB", paste0(name, ".c")),
                    env = "R_MAKEVARS_USER=flags", stdout = FALSE)
  if (status != 0) stop("the model could not be compiled")
  dyn.load(file.path(getwd(), paste0(name, .Platform$dynlib.ext)))
  dimension <- .C("dimension", size = 0L, PACKAGE = name)$size
  c(list(model = model, library = name),
    .C("prepare", t0 = 0, initial = numeric(dimension), band = 0L, PACKAGE = name))
}

# The least processor time of a solve. R's clock counts milliseconds, so a batch takes many of them.
least_seconds <- function(solve) {
  shortest_batch <- 0.03
  batches <- 3
  now <- function() sum(proc.time()[c("user.self", "sys.self")])
  min(replicate(batches, {
    start <- now()
    count <- 0
    while (now() - start < shortest_batch) {
      more <- max(1, count %/% 2)
      for (i in seq_len(more)) solve()
      count <- count + more
    }
    (now() - start) / count
  }))
}

answer <- function(request, problem) {
  wanted <- as.numeric(unlist(request[["t"]]))
  # dede refuses times that differ by rounding only.
  nearest <- 1e-9 * (max(wanted) - problem$t0)
  stops <- Filter(function(t) min(abs(wanted - t)) > nearest, unlist(request$breaking_points))
  times <- sort(unique(c(problem$t0, wanted, stops)))
  most_steps <- 1e5
  is_banded <- method != "adams" && 4 * problem$band + 2 < length(problem$initial)
  band <- if (is_banded) list(jactype = "bandint", bandup = problem$band, banddown = problem$band)
  solve <- function(buffer, at = times) {
    # radau keeps its own polynomials for the past, and takes no choice of interpolant.
    control <- list(interpol = if (method == "radau") 1 else 2, mxhist = buffer)
    do.call(dede, c(band, list(problem$initial, at, "derivative", parms = NULL,
                               dllname = problem$library, initfunc = NULL, method = method,
                               rtol = request$rtol, atol = request$atol, maxsteps = most_steps,
                               control = control)))
  }
  # dede stops with an error if its buffer, which it takes time to clear, is too short.
  for (buffer in 150 * 3^(0:6)) {
    result <- tryCatch(solve(buffer), error = identity)
    if (!inherits(result, "error")) break
  }
  if (inherits(result, "error")) stop(result)
  seconds <- least_seconds(function() solve(buffer))
  if (is_net) {
    at_once <- problem$t0 + c(0, 1e-12 * (1 + abs(problem$t0)))
    seconds <- seconds - least_seconds(function() solve(buffer, at_once))
  }
  list(status = "success", x = unname(result[match(wanted, times), -1, drop = FALSE]),
       evaluations = attr(result, "istate")[3], seconds = seconds)
}

failure <- function(cause) list(status = "failed", message = conditionMessage(cause))

input <- file("stdin", "r")
problem <- NULL
while (length(line <- readLines(input, 1)) > 0) {
  request <- jsonlite::fromJSON(line, simplifyVector = FALSE)
  if (is.null(request$rtol)) {
    reply <- list(status = "unsupported", message = "dede takes tolerances only; use rfde work")
  } else {
    model <- as.character(as_json(request$model))
    if (!identical(model, problem$model)) problem <- compile(model)
    # dede prints its complaints, and standard output is for the reply alone.
    reply <- list(status = "unsupported", message = "this adapter takes neither neutral terms nor events")
    if (!is.null(problem))
      capture.output(reply <- tryCatch(answer(request, problem), error = failure, warning = failure))
  }
  cat(as_json(reply), "\n", sep = "")
  flush(stdout())
}
