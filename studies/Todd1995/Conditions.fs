/// The conditions of the simulation study in chapter 4 of Todd (1995).
module internal Todd1995.Conditions

open MathNet.Numerics
open MixedModels.Core
open MixedModels.Kernels

/// One of the thesis's ten tables.
[<NoEquality; NoComparison>]
type Condition =
    {
        Table: int
        /// What the data are drawn from.
        Truth: string
        Sigma: Matrix
        /// The factors that the modified model is fitted with.
        Factors: int
        /// The factors that the factor-analytic model is fitted with.
        AnalyticFactors: int
    }

    member this.Visits: int = this.Sigma.Rows

    member this.Title: string =
        $"Table {this.Table}: {this.Truth}, t = {this.Visits}, f* = {this.Factors}, f = {this.AnalyticFactors}"

let level: float = 0.05

let sampleSizes: int[] = [| 5; 10; 15; 20; 25; 50; 100; 200 |]

/// ΓΓ′ + σ²I, from the leading rows and columns of eq. 4.6.
let private factorCovariance (size: int) (factors: int) : Matrix =
    let loadings =
        Matrix([| 0.8; 0.0; 0.8; 0.3; 0.7; 0.4; 0.6; 0.5; 0.5; 0.5; 0.7; 0.8; 0.8; 0.5 |], 0, size, factors, 2)

    Algebra.addScaled (Algebra.rowGram loadings) 0.04 (Algebra.identity size)

let private factorAnalytic (table: int) (visits: int) (factors: int) : Condition =
    { Table = table
      Truth = "factor-analytic"
      Sigma = factorCovariance visits factors
      Factors = factors
      AnalyticFactors = factors }

/// The thesis states C′ΣC alone. Here C is Helmert's, and the scaled mean of the visits is independent of the
/// contrasts, with variance 1. The modified model's null distributions depend on neither choice.
let private modified (table: int) (visits: int) (factors: int) : Condition =
    let contrasts =
        Algebra.sandwich (Modified.helmert visits) (factorCovariance (visits - 1) factors)

    { Table = table
      Truth = "modified"
      Sigma =
        Algebra.addScaled contrasts (1.0 / float visits) (Algebra.rowGram (Algebra.asColumn (Array.create visits 1.0)))
      Factors = factors
      AnalyticFactors = factors + 1 }

let all: Condition[] =
    [| factorAnalytic 1 5 2
       factorAnalytic 2 7 2
       modified 3 5 2
       modified 4 7 2
       factorAnalytic 5 3 1
       factorAnalytic 6 5 1
       factorAnalytic 7 7 1
       modified 8 3 1
       modified 9 5 1
       modified 10 7 1 |]

/// The power of an F test, as a Poisson mixture of central tails.
let private fPower (numDf: float) (denDf: float) (noncentrality: float) : float =
    let critical = Distributions.invertTail (Distributions.fUpper numDf denDf) 2.0 level
    let half = 0.5 * noncentrality

    seq { 0 .. int (half + 10.0 * sqrt half) + 20 }
    |> Seq.sumBy (fun j ->
        let df = numDf + 2.0 * float j

        Distributions.Poisson.PMF(half, j)
        * Distributions.fUpper df denDf (critical * numDf / df))

/// The linear trend at which Hotelling's T² has a power of 0.6 (eq. 4.11). With too few subjects there is no T².
let trend (condition: Condition) (subjects: int) : float[] option =
    let visits = condition.Visits

    if subjects < visits then
        None
    else
        let shortfall (noncentrality: float) : float =
            fPower (float (visits - 1)) (float (subjects - visits + 1)) noncentrality - 0.6

        let wanted = RootFinding.Brent.FindRoot(shortfall, 1.0, 2000.0)
        let line = Array.init visits (fun visit -> float (visit - visits / 2))
        let contrasts = Algebra.transpose (Modified.helmert visits)
        let root = (Algebra.cholesky 0.0 (Algebra.sandwich contrasts condition.Sigma)).Value
        let departure = Algebra.times contrasts (Algebra.asColumn line)
        let ofLine = float subjects * Algebra.inner departure (Algebra.solve root departure)
        Some(line |> Array.map ((*) (sqrt (wanted / ofLine))))
