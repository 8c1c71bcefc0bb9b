namespace MixedModels.FSharp

open MixedModels
open MixedModels.Core

/// The parametric bootstrap: fits to data drawn from a fit, with new random effects, over the rows that it used.
[<RequireQualifiedAccess>]
module Bootstrap =
    /// Percentile intervals for the coefficients and the covariance parameters, at the fit's confidence level.
    let parameters (replicates: Replicates) (fit: Fit) : Result<BootstrapIntervals, MixedModelsError> =
        attempt (fun () -> Bootstrap.parameters (replicates.Under fit.Fitted.Settings) fit.Analysis)

    /// Percentile intervals for named numbers that a fit gives. Several threads call each function at once.
    let statistics
        (named: (string * (Fit -> float)) list)
        (replicates: Replicates)
        (fit: Fit)
        : Result<BootstrapIntervals, MixedModelsError> =
        let names, functions = Array.unzip (List.toArray named)

        let measure (analysis: Analysis) : float[] =
            let refit = Fit analysis
            functions |> Array.map (fun statistic -> statistic refit)

        attempt (fun () -> Bootstrap.intervals (replicates.Under fit.Fitted.Settings) names measure fit.Analysis)

    /// Refers each likelihood ratio of a comparison to draws from its smaller model.
    let likelihoodRatios (replicates: Replicates) (comparison: Comparison) : Result<BootstrapTests, MixedModelsError> =
        attempt (fun () ->
            Bootstrap.likelihoodRatios (replicates.Under comparison.Models[0].Fitted.Settings) comparison)
