# The peers, each behind a function that returns plain numbers.

quietly <- function(.function, ...) suppressWarnings(suppressMessages(.function(...)))

version_of <- function(package) utils::packageDescription(package)$Version

use_seed <- function(seed) {
    set.seed(seed)
    seed
}

# The statistic and the p-value of package::name(...).
htest <- function(.package, .name, ...) {
    result <- getExportedValue(.package, .name)(...)
    unname(c(result$statistic, result$p.value))
}

# Before R 4.4 the Smirnov functions take two.sided, and know only the statistic of "greater".
has_alternative <- "alternative" %in% names(formals(stats::psmirnov))

smirnov <- function(name, at, sizes, z, alternative, ...) {
    side <- if (has_alternative) list(alternative = alternative)
            else list(two.sided = alternative == "two.sided")
    if (!has_alternative && alternative == "less") sizes <- rev(sizes)
    do.call(name, c(list(at, sizes = sizes, z = z, ...), side))
}

frame_of <- function(samples) {
    data.frame(value = unlist(samples), group = factor(rep(seq_along(samples), lengths(samples))))
}

# kSamples rounds its statistic and its p-value, but its null distribution is sound.
ksamples_ad <- function(samples, version) {
    result <- kSamples::ad.test(samples, method = "exact", dist = TRUE, Nsim = 1e7)
    null <- result[[paste0("null.dist", version)]]
    c(result$ad[version, 1], null)
}

ksamples_own_pvalue <- function(samples, method, draws) {
    kSamples::ad.test(samples, method = method, Nsim = draws)$ad[1, 4]
}

ksamples_simulated <- function(samples, version, draws) {
    result <- kSamples::ad.test(samples, method = "simulated", dist = TRUE, Nsim = draws)
    result[[paste0("null.dist", version)]]
}

ksamples_kruskal <- function(samples) {
    kSamples::qn.test(samples, test = "KW", method = "exact", dist = TRUE, Nsim = 1e7)$null.dist
}

coin_test <- function(name, samples, alternative, distribution) {
    test <- getExportedValue("coin", name)(value ~ group, data = frame_of(samples),
                                           alternative = alternative, distribution = distribution)
    as.numeric(coin::pvalue(test))
}

# The standardised Wilcoxon, Ansari-Bradley and Mood statistics, and the quadratic form of the
# first and the last.
coin_location_scale <- function(samples) {
    frame <- frame_of(samples)
    z <- function(test) coin::statistic(test(value ~ group, data = frame))
    both <- function(data) {
        coin::trafo(data, numeric_trafo = function(v) cbind(rank(v), coin::mood_trafo(v)))
    }
    form <- coin::independence_test(value ~ group, data = frame, ytrafo = both,
                                    teststat = "quadratic")
    unname(c(z(coin::wilcox_test), z(coin::ansari_test), z(coin::mood_test),
             coin::statistic(form), coin::pvalue(form)))
}

coin_kruskal_simulated <- function(samples, draws) {
    test <- coin::kruskal_test(value ~ group, data = frame_of(samples),
                               distribution = coin::approximate(nresample = draws))
    as.numeric(coin::pvalue(test))
}

goftest_limit <- function(name, q) {
    if (name == "ad") goftest::pAD(q, lower.tail = FALSE, fast = FALSE)
    else goftest::pCvM(q, lower.tail = FALSE)
}

nortest_simulated <- function(name, n, draws) {
    test <- getExportedValue("nortest", name)
    replicate(draws, unname(test(rnorm(n))$statistic))
}
