# A distribution function of R's, described so that Python never has to call back into R.

described <- function(family, ...) list(family = family, parameters = list(...))

listed <- function(points, masses) described("listed", as_bytes(points), as_bytes(masses))

# R's discrete laws, as SciPy's. Each takes the parameters of R's function.
discrete_laws <- list(
    pbinom = function(size, prob) described("binom", size, prob),
    ppois = function(lambda) described("poisson", lambda),
    pgeom = function(prob) described("nbinom", 1, prob),
    pnbinom = function(size, prob = size / (size + mu), mu) described("nbinom", size, prob),
    phyper = function(m, n, k) described("hypergeom", m + n, m, k),
    pwilcox = function(m, n) listed(0:(m * n), stats::dwilcox(0:(m * n), m, n)),
    psignrank = function(n) listed(0:choose(n + 1, 2), stats::dsignrank(0:choose(n + 1, 2), n))
)

null_of <- function(cdf, parameters, x) {
    for (name in names(discrete_laws)) {
        if (identical(cdf, getExportedValue("stats", name))) {
            return(do.call(discrete_laws[[name]], parameters))
        }
    }
    if (stats::is.stepfun(cdf)) {
        points <- stats::knots(cdf)
        masses <- diff(c(cdf(-Inf), cdf(points)))
        if (cdf(-Inf) != 0 || any(masses < 0) || !isTRUE(all.equal(sum(masses), 1))) {
            refuse("a step function must rise from 0 to 1, and be continuous from the right")
        }
        return(listed(points, masses))
    }
    evaluated(function(q, ...) do.call(cdf, c(list(q), parameters, list(...))),
              has_log_tails = all(c("lower.tail", "log.p") %in% names(formals(args(cdf)))),
              at = sort(unique(x)))
}

evaluated <- function(cdf, has_log_tails, at) {
    p <- cdf(at)
    if (!is.numeric(p) || length(p) != length(at) || anyNA(p) || any(p < 0 | p > 1)) {
        refuse("'dist' must give one probability for each value; check it and its parameters")
    }
    if (length(at) && all(at == round(at)) &&
        isTRUE(suppressWarnings(all(cdf(at + 0.5) == p) && any(cdf(at - 0.5) < p & p < 1)))) {
        refuse("'dist' is discrete; give it as a stepfun(), or as one of ",
               toString(names(discrete_laws)))
    }
    below <- if (has_log_tails) cdf(at, log.p = TRUE) else log(p)
    above <- if (has_log_tails) cdf(at, lower.tail = FALSE, log.p = TRUE) else log1p(-p)
    described("evaluated", as_bytes(at), as_bytes(below), as_bytes(above))
}
