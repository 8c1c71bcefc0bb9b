namespace MixedModels.Core

open MixedModels
open MixedModels.Kernels

/// The quantity Weights′β + Shift.
[<ReferenceEquality>]
type internal Combination =
    {
        Weights: float[]
        Shift: float
        /// Where the weights average over a sample of subjects, each subject's deviation from the average, scaled so
        /// that the squares sum to the variance that this adds. Otherwise empty.
        Spread: float[]
    }

module internal Combination =
    let ofWeights (weights: float[]) : Combination =
        { Weights = weights
          Shift = 0.0
          Spread = [||] }

    /// Σ factor·combination. An entry that cancels to rounding is exactly zero, so its coefficient is not involved.
    let sum (factors: float[]) (parts: Combination[]) : Combination =
        let terms =
            Array.zip factors parts |> Array.filter (fun (factor, _) -> factor <> 0.0)

        let total (entry: Combination -> float) : float =
            let mutable sum = 0.0
            let mutable size = 0.0

            for factor, part in terms do
                sum <- sum + factor * entry part
                size <- size + abs (factor * entry part)

            if abs sum <= 1e-14 * size then 0.0 else sum

        { Weights = Array.init parts[0].Weights.Length (fun j -> total _.Weights[j])
          Shift = total _.Shift
          Spread = Array.init parts[0].Spread.Length (fun i -> total _.Spread[i]) }

    let difference (first: Combination) (second: Combination) : Combination = sum [| 1.0; -1.0 |] [| first; second |]

    let value (analysis: Analysis) (combination: Combination) : float =
        Algebra.dot combination.Weights analysis.Fitted.Point.Beta.Value
        + combination.Shift

    let variance (analysis: Analysis) (combination: Combination) : float =
        Analysis.variance analysis combination.Weights
        + Algebra.dot combination.Spread combination.Spread

    /// The spread counts as known, as in mmrm, so it enters Satterthwaite's ratio above the line only.
    let df (analysis: Analysis) (combination: Combination) : float =
        let settings, df = analysis.Settings, analysis.Df combination.Weights

        if
            combination.Spread.Length > 0
            && settings.Df = DfMethod.Satterthwaite
            && not settings.IsSandwich
        then
            df
            * pown (variance analysis combination / Analysis.variance analysis combination.Weights) 2
        else
            df

    let covariance (analysis: Analysis) (parts: Combination[]) : Matrix =
        let covariance =
            Analysis.covariance analysis (Basis.ofRows parts[0].Weights.Length (Array.map _.Weights parts))

        if parts[0].Spread.Length > 0 then
            let spreads = Basis.ofRows parts[0].Spread.Length (Array.map _.Spread parts)
            Algebra.accumulate 1.0 (Algebra.rowGram spreads) covariance

        covariance
