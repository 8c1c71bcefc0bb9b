/// The papers' formulas as they are printed, with matrices of all the rows and derivatives by differences.
module internal Core.Tests.Inference.Textbook

open MathNet.Numerics.LinearAlgebra
open MixedModels.Core

let private dense (a: MixedModels.Kernels.Matrix) =
    Matrix<float>.Build.Dense(a.Rows, a.Columns, fun i j -> a[i, j])

let private sum (matrices: Matrix<float> seq) : Matrix<float> = Seq.reduce (+) matrices

let private power (exponent: float) (a: Matrix<float>) =
    let parts = ((a + a.Transpose()) * 0.5).Evd Symmetricity.Symmetric

    parts.EigenVectors
    * parts.D.MapIndexed(fun i j d -> if i = j then d ** exponent else 0.0)
    * parts.EigenVectors.Transpose()

type Model(fitted: Fitted) =
    let n, theta = fitted.Design.Rows.Length, fitted.Point.Theta
    let x = dense (ModelMatrix.dense [| 0 .. n - 1 |] fitted.Design.Fixed)
    let y = Vector<float>.Build.DenseOfArray fitted.Design.Response
    let w = dense (fitted.ThetaCovariance Curvature.Observed)

    let moved (step: float[]) =
        let entry = Marginal.between fitted.Covariance (Array.map2 (+) theta step)
        Matrix<float>.Build.Dense(n, n, entry)

    let v = moved (Array.zeroCreate theta.Length)
    let inverse = v.Inverse()
    let t = inverse * x
    let phi = x.TransposeThisAndMultiply(t).Inverse()
    let e = y - x * (phi * t.TransposeThisAndMultiply y)

    // W = Σ dd′, so that a sum over pairs of parameters with weights W is a sum over these directions.
    let directions =
        let parts = ((w + w.Transpose()) * 0.5).Evd Symmetricity.Symmetric
        [ for k in 0 .. theta.Length - 1 -> parts.EigenVectors.Column k * sqrt (max 0.0 parts.D[k, k]) ]

    let h = 1e-3

    let shifted =
        [ for d in directions -> moved ((h * d).ToArray()), moved ((-h * d).ToArray()) ]

    let firsts = [ for up, down in shifted -> (up - down) / (2.0 * h) ]
    let ps = [ for first in firsts -> t.TransposeThisAndMultiply(first * t) ]

    /// Kenward and Roger 1997, section 2.
    member _.Adjusted(isLinear: bool) =
        let q =
            sum [ for first in firsts -> (first * t).TransposeThisAndMultiply(inverse * (first * t)) ]

        let r =
            t.TransposeThisAndMultiply(sum [ for up, down in shifted -> (up + down - 2.0 * v) / (h * h) ] * t)

        phi
        + 2.0
          * phi
          * (q - sum [ for p in ps -> p * phi * p ] - (if isLinear then 0.0 else 0.25) * r)
          * phi

    member _.SatterthwaiteDf(column: int) =
        2.0 * phi[column, column] ** 2.0
        / List.sum [ for p in ps -> (phi * p * phi)[column, column] ** 2.0 ]

    /// Kenward and Roger 1997, section 4: the scaled F and its denominator df.
    member this.ScaledF(rows: float[][]) =
        let l, size = Matrix<float>.Build.DenseOfRowArrays rows, float rows.Length
        let projection = l.Transpose() * (l * phi * l.Transpose()).Inverse() * l
        let products = [ for p in ps -> projection * phi * p * phi ]
        let a1 = products |> List.sumBy (fun a -> a.Trace() ** 2.0)
        let a2 = products |> List.sumBy (fun a -> (a * a).Trace())

        let b, g =
            (a1 + 6.0 * a2) / (2.0 * size), ((size + 1.0) * a1 - (size + 4.0) * a2) / ((size + 2.0) * a2)

        let c numerator =
            numerator / (3.0 * size + 2.0 * (1.0 - g))

        let mean = 1.0 / (1.0 - a2 / size)

        let variance =
            2.0 / size * (1.0 + c g * b)
            / ((1.0 - c (size - g) * b) ** 2.0 * (1.0 - c (size + 2.0 - g) * b))

        let m = 4.0 + (size + 2.0) / (size * variance / (2.0 * mean * mean) - 1.0)
        let z = l * (phi * t.TransposeThisAndMultiply y)

        m / (mean * (m - 2.0))
        * z.DotProduct((l * this.Adjusted false * l.Transpose()).Solve z)
        / size,
        m

    /// Bell and McCaffrey 2002: each coefficient's standard error and df, with residuals adjusted by a power of I - H.
    member _.Sandwich(clusters: int[], exponent: float) =
        let whiten = power -0.5 v
        let u, residuals = whiten * x, whiten * e
        let rest = Matrix<float>.Build.DenseIdentity n - u * phi * u.Transpose()

        let adjust =
            power exponent (rest.MapIndexed(fun i j entry -> if clusters[i] = clusters[j] then entry else 0.0))

        let influence = adjust * u * phi

        [ for column in 0 .. x.ColumnCount - 1 do
              let g =
                  Matrix<float>.Build
                      .Dense(
                          n,
                          Array.max clusters + 1,
                          fun i c -> if clusters[i] = c then influence[i, column] else 0.0
                      )

              let form = g.TransposeThisAndMultiply(rest * g)
              g.TransposeThisAndMultiply(residuals).L2Norm(), form.Trace() ** 2.0 / (form * form).Trace() ]
