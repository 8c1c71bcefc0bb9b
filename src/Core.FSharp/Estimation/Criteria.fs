/// What a fit counts, and the criteria that compare fits.
module internal MixedModels.Core.Criteria

open MixedModels

/// The residual term's subjects, else the grouping factor with the most levels. With neither, each row is a subject.
let subjectFactor (design: Design) : (string * Factor) option =
    match design.Residual.Subjects with
    | None when design.Random.Length > 0 ->
        let finest = design.Random |> Array.maxBy _.Levels.Labels.Length
        Some(finest.Factor, finest.Levels)
    | subjects -> subjects

let subjects (design: Design) : int =
    match subjectFactor design with
    | Some(_, levels) -> levels.Labels.Length
    | None -> design.Rows.Length

/// The rank of X.
let rank (fitted: Fitted) : int =
    fitted.Aliased |> Array.sumBy (fun aliased -> if aliased then 0 else 1)

/// As in SAS, REML counts only the covariance parameters, since its likelihood is free of β.
let parameters (fitted: Fitted) : int =
    fitted.Covariance.Count
    + (if fitted.Design.Spec.Method = Method.Ml then
           rank fitted
       else
           0)

let aic (fitted: Fitted) : float =
    fitted.Point.Deviance + 2.0 * float (parameters fitted)

let bic (fitted: Fitted) : float =
    fitted.Point.Deviance
    + log (float (subjects fitted.Design)) * float (parameters fitted)
