namespace MixedModels.Core

open MixedModels.Kernels

// The engine's entry points, until it has them.
[<ReferenceEquality>]
type internal Evaluation =
    { Deviance: float
      Gradient: Lazy<float[]>
      Hessian: Lazy<Matrix>
      ExpectedHessian: Lazy<Matrix> }

module internal Fitting =
    let fit (_: Settings) (_: Spec) (_: Frame) : Fitted =
        raise (System.NotImplementedException())

    let at (_: Fitted) (_: float[]) : Evaluation =
        raise (System.NotImplementedException())

module internal Marginal =
    let randomMatrix (_: CovarianceModel) (_: float[]) (_: int) (_: int) : Matrix =
        raise (System.NotImplementedException())

    let between (_: CovarianceModel) (_: float[]) (_: int) (_: int) : float =
        raise (System.NotImplementedException())
