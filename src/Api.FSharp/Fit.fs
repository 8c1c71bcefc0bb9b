namespace MixedModels.FSharp

open System.Threading
open MixedModels
open MixedModels.Core

/// More from a fit's likelihood and design.
[<RequireQualifiedAccess>]
module Fit =
    /// The deviance, score and information at a value for each covariance parameter that is not held.
    let likelihoodAt (parameters: float seq) (fit: Fit) : Result<LikelihoodPoint, MixedModelsError> =
        attempt (fun () -> Fits.likelihoodAt parameters fit)

    /// The covariance that the model implies for one subject's rows, ZGZ′ + R.
    let covarianceOf (subject: string) (fit: Fit) : Result<FittedCovariance, MixedModelsError> =
        attempt (fun () -> Fits.covarianceOf subject fit)

    /// The covariance that the model implies for any rows, such as a new subject's, ZGZ′ + R.
    let covarianceOfRows (table: Table) (fit: Fit) : Result<FittedCovariance, MixedModelsError> =
        attempt (fun () -> ImpliedCovariance.ofRows table.Frame fit.Fitted)

    /// As `refit`, with a token that stops it.
    let refitWith (cancellation: CancellationToken) (response: float seq) (fit: Fit) : Result<Fit, MixedModelsError> =
        attempt (fun () -> Fits.refit cancellation response fit)

    /// Fits the same model to new values of the response's column: one for each row of the table, before any
    /// transformation, with NaN for a missing one. Where the same rows are missing, the design is reused.
    let refit (response: float seq) (fit: Fit) : Result<Fit, MixedModelsError> =
        refitWith CancellationToken.None response fit
