namespace MixedModels.FSharp

open MixedModels
open MixedModels.Core

/// What a fit predicts for its subjects, and for new ones.
[<RequireQualifiedAccess>]
module Prediction =
    /// The predicted random effects of every level, with their standard errors.
    let randomEffects (fit: Fit) : Result<RandomEffects, MixedModelsError> =
        attempt (fun () -> PredictedEffects.table System.Threading.CancellationToken.None fit.Fitted)

    /// Marginal and conditional predictions for each row of a table. A subject of the fit is predicted from the
    /// responses that the fit saw, and a new subject from any that the table gives.
    let predict (table: Table) (fit: Fit) : Result<Predictions, MixedModelsError> =
        attempt (fun () -> Predict.table System.Threading.CancellationToken.None fit.Analysis table.Frame)

    /// The covariance that the model implies for any rows, such as a new subject's, ZGZ′ + R.
    let covariance (table: Table) (fit: Fit) : Result<FittedCovariance, MixedModelsError> =
        attempt (fun () -> ImpliedCovariance.ofRows table.Frame fit.Fitted)
