/// The information criteria and what they count, as in SAS.
module internal MixedModels.Core.Criteria

open MixedModels

let rank (fitted: Fitted) : int =
    fitted.Aliased |> Array.sumBy (fun aliased -> if aliased then 0 else 1)

let subjects (fitted: Fitted) : int =
    match Nesting.subjects fitted.Design with
    | Some(_, factor) -> factor.Labels.Length
    | None -> fitted.Design.Rows.Length

/// The coefficients count only under ML, as the REML likelihood does not hold them.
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
    + log (float (subjects fitted)) * float (parameters fitted)
