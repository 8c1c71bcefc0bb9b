/// Estimates from draws, with their Monte Carlo errors.
module internal MixedModels.Core.MonteCarlo

open MathNet.Numerics.Statistics

/// A mean or a proportion over draws, and its standard error.
[<Struct>]
type Figure = { Value: float; Error: float }

let standardDeviation (draws: float[]) : float = ArrayStatistics.StandardDeviation draws

let mean (draws: float[]) : Figure =
    { Value = ArrayStatistics.Mean draws
      Error = standardDeviation draws / sqrt (float draws.Length) }

let private binomial (share: float) (count: int) : Figure =
    { Value = share
      Error = sqrt (share * (1.0 - share) / float count) }

let private countOf (holds: 'T -> bool) (draws: 'T[]) : int =
    draws |> Array.sumBy (fun draw -> if holds draw then 1 else 0)

let proportion (holds: 'T -> bool) (draws: 'T[]) : Figure =
    binomial (float (countOf holds draws) / float draws.Length) draws.Length

/// Wilson's 95% limits for a proportion of so many draws, which stay honest near 0 and 1.
let limits (share: float) (count: int) : float * float =
    let weight = pown (Distributions.normalUpperQuantile 0.025) 2 / float count
    let centre = (share + 0.5 * weight) / (1.0 + weight)
    let reach = sqrt (weight * (share * (1.0 - share) + 0.25 * weight)) / (1.0 + weight)
    max 0.0 (centre - reach), min 1.0 (centre + reach)

/// The quantile at rank (n + 1)p, which is the usual one for bootstrap limits (type 6 in R).
let quantile (probability: float) (draws: float[]) : float =
    Statistics.QuantileCustom(draws, probability, QuantileDefinition.R6)

/// The observed statistic counts as one more draw, so the test is exact for a pivot and its p-value is never 0.
/// Draws that tie with it but for rounding count against it: at a boundary, many statistics are 0.
let pValue (observed: float) (draws: float[]) : Figure =
    let threshold = observed - 1e-6

    binomial
        (float (1 + countOf (fun draw -> draw >= threshold) draws)
         / float (1 + draws.Length))
        draws.Length

/// The p-value of a likelihood ratio after it is rescaled to have χ²'s mean over the draws (Bartlett's correction).
let bartlettPValue (df: float) (observed: float) (draws: float[]) : float =
    Distributions.chiSquareUpper df (observed * df / ArrayStatistics.Mean draws)
