namespace MixedModels.FSharp

open MixedModels
open MixedModels.Core

/// The subjects and visits of a multivariate analysis, and the choices for Todd's tests.
[<Sealed>]
type MultivariateRequest internal (spec: MultivariateSpec, bootstrap: Replicates option) =
    member internal _.Spec: MultivariateSpec = spec

    member internal _.Bootstrap: Replicates option = bootstrap

/// The classical repeated-measures tests, and Todd's, for complete data.
[<RequireQualifiedAccess>]
module Multivariate =
    /// The column that identifies subjects, and the within-subject factors. Todd's models get one factor.
    let create (subject: string) (within: string list) : MultivariateRequest =
        MultivariateRequest(
            { Subject = subject
              Within = within
              Factors = MultivariateSpec.UsualFactors },
            None
        )

    /// Sets the number of factors in Todd's models. With 0, the modified model is sphericity.
    let withFactors (factors: int) (request: MultivariateRequest) : MultivariateRequest =
        MultivariateRequest({ request.Spec with Factors = factors }, request.Bootstrap)

    /// Adds the bootstrap's p-value and Bartlett's correction to Todd's test.
    let withBootstrap (replicates: Replicates) (request: MultivariateRequest) : MultivariateRequest =
        MultivariateRequest(request.Spec, Some replicates)

    /// Tests every term. The model gives the response and the between-subject terms, as in `y ~ arm * sex` or `y ~ 1`.
    let run
        (model: Model)
        (table: Table)
        (request: MultivariateRequest)
        : Result<MultivariateAnalysis, MixedModelsError> =
        attempt (fun () ->
            let plan = request.Bootstrap |> Option.map _.Under(model.Settings)
            Multivariate.analyse plan request.Spec model.Spec table.Frame)
