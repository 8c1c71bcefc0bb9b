/// Satterthwaite's df for the error of a forecast, from the gradient of its variance in θ.
module internal MixedModels.Core.ForecastDf

open MixedModels

/// The variance has three parts. Those of levels with no response and of β have exact gradients. The rest, which the
/// responses leave unexplained, is taken to move in proportion to the row's residual variance.
/// It takes a joint row, its terms that have no response, its variance with β known, and d, by which β's error enters.
let create (analysis: Analysis) (joint: CovarianceModel) : int -> int[] -> float -> float[] -> float =
    let fitted = analysis.Fitted
    let theta = Form.variables fitted.Point.Theta
    let residual = Marginal.residualEntry joint theta
    let random = joint.Random |> Array.map (Marginal.randomEntry joint theta)
    let thetaCovariance = lazy (fitted.ThetaCovariance analysis.Settings.Curvature)

    fun row unseen known d ->
        let weight = joint.Design.Weights |> Option.fold (fun _ weights -> weights[row]) 1.0

        let ofUnseen =
            unseen
            |> Array.fold (fun sum term -> sum + Array.get random term row row / weight) (Dual.Constant 0.0)

        let own = residual row row

        let ofRest =
            if own.Value > 0.0 then
                own * ((known - ofUnseen.Value) / own.Value)
            else
                Dual.Constant 0.0

        let ofKnown, c = ofUnseen + ofRest, Analysis.whiten fitted d
        let slopes = Satterthwaite.slopes fitted.Point c

        ofKnown.Variables
        |> Array.iteri (fun place r -> slopes[r] <- slopes[r] + ofKnown.First place)

        Satterthwaite.ofSlopes thetaCovariance.Value (known + Algebra.dot c c) slopes
