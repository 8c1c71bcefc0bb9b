/// A simulated study with every kind of grouping, and dense textbook algebra over it.
module internal Core.Tests.Study

open System
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra
open MixedModels
open MixedModels.Core

[<Literal>]
let Rows = 180

/// 36 subjects in 6 centres have 5 visits each, at irregular times, and 7 raters cross them.
let whole: Frame =
    let random = Random 4

    let normals count =
        Array.init count (fun _ -> Normal.Sample(random, 0.0, 1.0))

    let ofCentre, ofSubject, slopes, ofRater, noise =
        normals 6, normals 36, normals 36, normals 7, normals Rows

    let time =
        Array.init Rows (fun row -> float (row % 5) + Math.Round(0.8 * random.NextDouble(), 2))

    let raters = Array.init Rows (fun _ -> random.Next 7)

    let response row =
        let serial = noise[row] + (if row % 5 > 0 then 0.7 * noise[row - 1] else 0.0)

        20.0
        + 2.0 * ofCentre[row / 30]
        + 1.5 * ofSubject[row / 5]
        + (1.0 + 0.6 * slopes[row / 5]) * time[row]
        + ofRater[raters[row]]
        + serial

    let texts name label =
        Column.ofTexts name (Array.init Rows label)

    Frame.ofColumns
        [ Column.ofNumbers "y" (Array.init Rows response)
          Column.ofNumbers "visit" (Array.init Rows (fun row -> float (row % 5 + 1)))
          Column.ofNumbers "time" time
          Column.ofNumbers "day" (Array.init Rows (fun row -> float (row % 5) + (if row >= 150 then 0.5 else 0.0)))
          Column.ofNumbers "w" (Array.init Rows (fun _ -> 0.5 + random.NextDouble()))
          texts "s" (fun row -> "S" + string (row / 5))
          texts "centre" (fun row -> "C" + string (row / 30))
          texts "rater" (fun row -> "R" + string raters[row])
          texts "arm" (fun row -> if row / 5 % 2 = 0 then "A" else "B")
          texts "measure" (fun row -> if row % 2 = 0 then "p" else "q") ]

/// Covariance terms, and whether the rows are weighted.
let models: (string * bool) list =
    [ "(1 | s)", false
      "(time | s)", true
      "(time || s, by = arm)", false
      "us(visit | s)", false
      "csh(visit | s, by = arm)", true
      "(1 | s) + ar1(visit | s)", true
      "(time | s) + diag(arm | s)", false
      "car1(time | s)", false
      "sp_exp(time | s, nugget = true)", true
      "kron(us(measure), car1(day) | s)", false
      "(0 + factor(visit) | s, cov = ar1)", false
      "(1 | centre/s)", false
      "(1 | centre) + toep(visit | s)", true
      "(time | s) + (1 | rater)", true
      "(1 | centre) + (1 | rater) + ar1(visit | s)", false ]

let spec (terms: string) (isWeighted: bool) : Spec =
    Formula.parse ("y ~ arm * time + offset(visit) + " + terms)
    |> if isWeighted then Spec.withWeights "w" else id

let isMissed (row: int) : bool = row % 7 = 3

/// The table with no response on some rows.
let blanked (isBlank: int -> bool) : Frame =
    let y = Column.numbers (Frame.column "y" whole)

    Frame.withColumn
        (Column.ofNumbers "y" (y |> Array.mapi (fun row value -> if isBlank row then nan else value)))
        whole

let fit (spec: Spec) (frame: Frame) : Fitted = Fitting.fit Settings.Default spec frame

let toDense (a: Kernels.Matrix) : Matrix<float> =
    CreateMatrix.Dense(a.Rows, a.Columns, Func<_, _, _>(fun i j -> a[i, j]))

let pick (rows: int[]) (columns: int[]) (a: Matrix<float>) : Matrix<float> =
    CreateMatrix.Dense(rows.Length, columns.Length, Func<_, _, _>(fun i j -> a[rows[i], columns[j]]))

/// The model over every row of the study, at a fit's estimates.
type Textbook(fitted: Fitted) =
    let design = Designer.build fitted.Design.Spec whole
    let model = CovarianceModel.create design
    let theta = CovarianceModel.ofReported model (Fitting.record fitted).Theta
    let x = toDense (ModelMatrix.dense [| 0 .. Rows - 1 |] design.Fixed)
    let beta = CreateVector.Dense fitted.Point.Beta.Value
    let v = toDense (Algebra.init Rows Rows (Marginal.between model theta))

    member _.Design = design
    member _.V = v
    member val R = toDense (Algebra.init Rows Rows (Marginal.residual model theta))

    member _.X(rows: int[]) =
        pick rows [| 0 .. x.ColumnCount - 1 |] x

    member this.Mean(row: int) =
        x.Row(row).DotProduct beta + design.Offset.Value[row]

    member this.Errors(rows: int[]) =
        CreateVector.Dense(rows |> Array.map (Array.get design.Response))
        - this.X rows * beta

    member _.Precision(rows: int[]) = (pick rows rows v).Inverse()

    member this.Phi(rows: int[]) =
        ((this.X rows).Transpose() * this.Precision rows * this.X rows).Inverse()

    /// A level's G, and its Z with zeros on the rows of other levels.
    member _.Effects(term: int, level: int, rows: int[]) =
        let own = design.Random[term]

        let group =
            model.Random[term].Component.GroupOf(Array.IndexOf(own.Levels.Codes, level))

        let z = toDense (ModelMatrix.dense rows own.Z)

        toDense (Marginal.randomMatrix model theta term group),
        z.MapIndexed(fun i _ value -> if own.Levels.Codes[rows[i]] = level then value else 0.0)
