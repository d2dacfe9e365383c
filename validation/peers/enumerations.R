# The tests that R lacks, enumerated from the papers' formulas. Nothing here is shared with Python.
# Each returns the statistic, the number of assignments at least as extreme, and the number of all.

# These statistics are of order 1, and distinct values of so few data lie much further apart.
same <- 1e-9

counted <- function(observed, values) c(observed, sum(values >= observed - same), length(values))

# Every way to deal the places 1..N into groups of these sizes. The first keeps them in order.
deals <- function(sizes, places = seq_len(sum(sizes))) {
    if (length(sizes) == 1L) return(list(list(places)))
    firsts <- combn(length(places), sizes[1L], simplify = FALSE)
    unlist(lapply(firsts, function(first) {
        lapply(deals(sizes[-1L], places[-first]), function(rest) c(list(places[first]), rest))
    }), recursive = FALSE)
}

# statistic(samples) on every deal; the data's own comes first.
over_deals <- function(samples, statistic) {
    pooled <- unlist(samples)
    sapply(deals(lengths(samples)), function(deal) statistic(lapply(deal, function(i) pooled[i])))
}

edf <- function(x, at) colMeans(outer(x, at, "<="))

## Frey (2016): two independent samples, each drawn without replacement from one population.

frey <- function(samples, population, alternative) {
    edfs <- function(size) {
        matrix(combn(length(population), size, function(i) edf(population[i], population)),
               nrow = length(population))
    }
    signed <- switch(alternative, two.sided = abs, greater = identity, less = function(d) -d)
    seconds <- edfs(length(samples[[2L]]))
    values <- apply(edfs(length(samples[[1L]])), 2L, function(f) apply(signed(f - seconds), 2L, max))
    counted(max(signed(edf(samples[[1L]], population) - edf(samples[[2L]], population))), values)
}

## Zhang (2001), (13.1)-(13.3), with midranks and each EDF's mean before and after a tie.

xlog <- function(a, b) ifelse(a == 0, 0, a * log(b))

zhang_statistic <- function(samples, name) {
    pooled <- unlist(samples)
    n <- length(pooled)
    centre <- function(x, at) (edf(x, at) + colMeans(outer(x, at, "<"))) / 2
    whole <- centre(pooled, pooled)
    terms <- lapply(samples, function(x) {
        f <- centre(x, pooled)
        switch(name,
            zk = length(x) * (xlog(f, f / whole) + xlog(1 - f, (1 - f) / (1 - whole))),
            za = -length(x) * (xlog(f, f) + xlog(1 - f, 1 - f)) / (n^2 * whole * (1 - whole)),
            zc = log(length(x) / (seq_along(x) - 0.5) - 1) * log(1 / centre(pooled, sort(x)) - 1) / n
        )
    })
    if (name == "zk") max(Reduce(`+`, terms)) else sum(unlist(terms))
}

zhang <- function(samples, name) {
    sign <- if (name == "zk") 1 else -1
    values <- sign * over_deals(samples, function(dealt) zhang_statistic(dealt, name))
    counted(values[1L], values) * c(sign, 1, 1)
}

# (3.1)-(3.3) for each column of sorted cdf values. Continuous, so simulated and not enumerated.
zhang_one_statistic <- function(u, name) {
    n <- nrow(u)
    low <- seq_len(n) - 0.5
    high <- n - low
    switch(name,
        zk = apply(low * log(low / (n * u)) + high * log(high / (n * (1 - u))), 2L, max),
        za = -colSums(log(u) / high + log(1 - u) / low),
        zc = colSums(log((1 / u - 1) / ((n - 0.5) / (seq_len(n) - 0.75) - 1))^2)
    )
}

zhang_one <- function(x, name, draws) {
    u <- matrix(runif(length(x) * draws), length(x))
    u[] <- u[order(col(u), u)]
    counted(zhang_one_statistic(matrix(sort(pnorm(x))), name), zhang_one_statistic(u, name))
}

## Dufour and Farhat (2001): (2.1)-(2.10), and the combinations (4.6)-(4.13).

dufour_farhat_statistics <- function(samples) {
    pooled <- unlist(samples)
    apart <- function(f) abs(f(samples[[1L]]) - f(samples[[2L]]))
    shape <- function(order) function(x) {
        d <- x - mean(x)
        if (all(d == 0)) 0 else mean(d^order) / mean(d^2)^(order / 2)
    }
    gap <- apart(function(x) {
        scale <- if (sd(x) > 0) length(x)^0.2 / (2 * sd(x)) else 1
        scale * colMeans(scale * abs(outer(x, pooled, "-")) <= 1 + same) / 2
    })
    edfs <- apart(function(x) edf(x, pooled))
    c(ks = max(edfs), cvm = prod(lengths(samples)) / length(pooled)^2 * sum(edfs^2),
      l1 = sum(gap), l2 = sqrt(sum(gap^2)), linf = max(gap), mean = apart(mean),
      variance = apart(var), skewness = apart(shape(3)), kurtosis = apart(shape(4)))
}

dufour_farhat <- function(samples, name) {
    values <- over_deals(samples, dufour_farhat_statistics)
    if (name %in% rownames(values)) return(unname(counted(values[name, 1L], values[name, ])))
    members <- c("ks", "linf", if (endsWith(name, "2")) c("mean", "variance", "skewness", "kurtosis"))
    z <- apply(values[members, ], 1L, function(v) if (sd(v) > same) (v - mean(v)) / sd(v) else 0 * v)
    largest <- apply(if (startsWith(name, "qa")) abs(z) else z, 1L, max)
    counted(largest[1L], largest)
}

## Park (2015): a combination of the exact p-values of a location and a scale test.

partial_pvalues <- function(sums, alternative) {
    lower <- rank(sums, ties.method = "max") / length(sums)
    upper <- rank(-sums, ties.method = "max") / length(sums)
    switch(alternative, less = lower, greater = upper, two.sided = pmin(2 * pmin(lower, upper), 1))
}

park <- function(samples, scale, combine, for_location, for_scale) {
    ranks <- rank(unlist(samples))
    n <- length(ranks)
    # Both grow with the spread of x.
    scores <- if (scale == "mood") (ranks - (n + 1) / 2)^2 else -pmin(ranks, n + 1 - ranks)
    sums <- function(of) combn(n, length(samples[[1L]]), function(i) sum(of[i]))
    p <- cbind(partial_pvalues(sums(ranks), for_location), partial_pvalues(sums(scores), for_scale))
    # Liptak's function is kept finite: 1 moves halfway to the next attainable p-value.
    finite <- function(p) ifelse(p == 1, (1 + max(p[p < 1], 0)) / 2, p)
    values <- switch(combine,
        fisher = -2 * rowSums(log(p)),
        tippett = 1 - pmin(p[, 1L], p[, 2L]),
        liptak = rowSums(qnorm(apply(p, 2L, finite), lower.tail = FALSE))
    )
    counted(values[1L], values)
}
