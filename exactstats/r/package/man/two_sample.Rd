\name{two_sample}
\alias{two_sample}
\alias{k_sample}
\title{Tests of Whether Samples Come from One Distribution}
\description{The p-value includes the observed value, and is conditional on the ties.}
\usage{
two_sample(x, y = NULL, statistic = "ad", alternative = "two.sided", ...,
           data = NULL, subset, population = NULL, ties = NULL)
k_sample(x, g = NULL, statistic = "ad", alternative = "two.sided", ...,
         data = NULL, subset)
}
\arguments{
  \item{x}{a sample (numbers, dates or an ordered factor), or a formula \code{value ~ group}, whose
    first level is then x. For \code{k_sample}, a formula, a list of samples, or all the values.}
  \item{y}{the second sample; after a formula, the data.}
  \item{g}{the group of each value; after a formula, the data.}
  \item{statistic}{for any number of samples \code{"ks"}, \code{"cvm"}, \code{"ad"},
    \code{"ad-midrank"}, \code{"za"}, \code{"zc"}, \code{"zk"} or \code{"kruskal"}. For two, also
    \code{"kuiper"}, \code{"bws"}, \code{"wilcoxon"}, \code{"mood"}, \code{"ansari"},
    \code{"lepage"}, \code{"lepage-mood"}, \code{"cucconi"}, \code{"globe"}, \code{"neuhauser"},
    \code{"mean"}, \code{"variance"}, \code{"skewness"}, \code{"kurtosis"}, \code{"l1"},
    \code{"l2"} or \code{"linf"}.}
  \item{alternative}{\code{"two.sided"}, \code{"less"} or \code{"greater"}, as in R's test of the
    same name. The report says it in words.}
  \item{...}{the options of every test; see \link{exactstats-package}.}
  \item{data, subset}{for a formula: where its variables are, and which rows to use.}
  \item{population}{for \code{"ks"}: the size of the finite population from which both samples were
    drawn.}
  \item{ties}{the lengths of that population's tie blocks, in order.}
}
\value{An \code{"htest"}; see \link{exactstats-package}.}
\examples{
two_sample(c(1, 2, 2, 3, 5), c(2, 3, 3, 4, 6, 6), "ks", fraction = TRUE)$p.fraction
two_sample(weight ~ feed, data = chickwts, subset = feed \%in\% c("linseed", "soybean"))
k_sample(weight ~ group, data = PlantGrowth, statistic = "kruskal")
}
\keyword{htest}
