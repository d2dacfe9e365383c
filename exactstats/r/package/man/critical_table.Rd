\name{critical_table}
\alias{critical_table}
\alias{table_names}
\title{Tables of Critical Values}
\description{The tables that ship with exactstats, read after their checksums have been checked.}
\usage{
critical_table(name)
table_names()
}
\arguments{
  \item{name}{one of \code{table_names()}.}
}
\value{
  A data frame with a row for each design and level. \code{numerator} and \code{denominator} are
  text, because some are too long for a double.
}
\examples{
table_names()
subset(critical_table("lepage"), n == 10 & m == 10, c(alpha, value, size))
}
\keyword{datasets}
