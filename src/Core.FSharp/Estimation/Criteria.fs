/// What a fit counts, and the criteria that compare fits.
module internal MixedModels.Core.Criteria

open MixedModels

let subjects (design: Design) : int =
    match Nesting.subjects design with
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
