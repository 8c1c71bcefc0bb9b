namespace MixedModels.FSharp

open System
open System.Threading
open MixedModels
open MixedModels.Core

/// How well each row and each subject agrees with a fit.
[<RequireQualifiedAccess>]
module Diagnostics =
    /// Fitted values and residuals, lined up with the rows of the table that was fitted.
    let residuals (fit: Fit) : Residuals = Residuals fit.Fitted

    /// The Mahalanobis distance of each level of the outermost grouping factor. It needs no refitting.
    let distances (fit: Fit) : Result<ResultList<SubjectDistance>, MixedModelsError> =
        attempt (fun () -> Influence.distances fit.Fitted)

    /// As `influence`, with a function that is told how many fits are done, and a token that stops them.
    let influenceWith
        (progress: int -> unit)
        (cancellation: CancellationToken)
        (fit: Fit)
        : Result<ResultList<SubjectInfluence>, MixedModelsError> =
        attempt (fun () -> Influence.table (Action<int> progress) cancellation fit.Fitted)

    /// Mahalanobis's and Cook's distances for each level of the outermost grouping factor. It fits the model again
    /// without each.
    let influence (fit: Fit) : Result<ResultList<SubjectInfluence>, MixedModelsError> =
        influenceWith ignore CancellationToken.None fit
