\name{goodness_of_fit}
\alias{goodness_of_fit}
\alias{normality}
\title{Tests of One Sample}
\description{
  \code{goodness_of_fit} tests against a distribution that was fixed before the data were seen.
  \code{normality} tests against a normal distribution with the sample's own mean and variance.
}
\usage{
goodness_of_fit(x, dist, ..., statistic = "ad", alternative = "two.sided",
                data = NULL, subset)
normality(x, statistic = "za", alternative = "two.sided", ..., data = NULL, subset)
}
\arguments{
  \item{x}{the sample, or a formula \code{value ~ 1}.}
  \item{dist}{a distribution function or its name. One of the discrete ones of \pkg{stats}, or a
    \code{\link{stepfun}}, takes \code{statistic = "ks"}. Any other must be continuous.}
  \item{...}{the parameters of \code{dist}, and the options of every test; see
    \link{exactstats-package}.}
  \item{statistic}{\code{"ad"}, \code{"ks"}, \code{"cvm"}, \code{"watson"}, \code{"za"},
    \code{"zc"} or \code{"zk"}.}
  \item{alternative}{for \code{"ks"}, as in \code{\link{ks.test}}.}
  \item{data, subset}{for a formula: where its variable is, and which rows to use.}
}
\value{An \code{"htest"}; see \link{exactstats-package}.}
\examples{
goodness_of_fit(c(4.1, 5.2, 5.9, 6.3, 7.7), "pnorm", mean = 5, sd = 2, statistic = "ks")
normality(precip, rng = 1)
}
\keyword{htest}
