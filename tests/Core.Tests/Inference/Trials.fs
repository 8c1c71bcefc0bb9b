/// Seeded trials, and short ways to analyse them.
module internal Core.Tests.Inference.Trials

open System
open MixedModels
open MixedModels.Core

/// Three arms by four visits. Subjects lie within sites and are crossed with raters. A share of the responses after
/// the first visit is missing.
let simulate (seed: int) (subjects: int) (missing: float) : Frame =
    let random = Random seed

    let normal () =
        MathNet.Numerics.Distributions.Normal.Sample(random, 0.0, 1.0)

    let draws count = Array.init count (fun _ -> normal ())
    let levels, slopes, baselines = draws subjects, draws subjects, draws subjects
    let sites, raters, noise = draws 6, draws 5, draws (4 * subjects)

    let rows =
        [| for subject in 0 .. subjects - 1 do
               for visit in 0..3 -> subject, visit |]

    let numbers name value =
        Column.ofNumbers name (Array.map value rows)

    let texts name (value: int * int -> string) =
        Column.ofTexts name (Array.map value rows)

    let site subject = subject / 3 % 6
    let rater (subject, visit) = (subject + 2 * visit + subject / 5) % 5

    let response (subject, visit) =
        if visit > 0 && random.NextDouble() < missing then
            nan
        else
            20.0
            + 0.4 * float (subject % 3 * visit)
            + baselines[subject]
            + 1.5 * levels[subject]
            + 0.6 * float visit * slopes[subject]
            + 1.5 * sites[site subject]
            + raters[rater (subject, visit)]
            + noise[4 * subject + visit]

    Frame.ofColumns
        [ texts "id" (fun (subject, _) -> $"s{subject}")
          texts "arm" (fun (subject, _) -> [| "A"; "B"; "C" |][subject % 3])
          texts "sex" (fun (subject, _) -> if subject / 3 % 3 = 0 then "F" else "M")
          texts "site" (fun (subject, _) -> $"c{site subject}")
          texts "rater" (fun row -> $"r{rater row}")
          texts "visit" (fun (_, visit) -> $"V{visit + 1}")
          numbers "time" (snd >> float)
          numbers "base" (fun (subject, _) -> 5.0 + baselines[subject])
          numbers "w" (fun _ -> 0.5 + random.NextDouble())
          numbers "y" response ]

let incomplete = simulate 1 30 0.15

let keep (column: string) (wanted: string -> bool) (frame: Frame) =
    let factor = Column.identifiers (Frame.column column frame)

    Frame.rows
        ([| 0 .. frame.RowCount - 1 |]
         |> Array.filter (fun row -> wanted factor.Labels[factor.Codes[row]]))
        frame

let change (column: string) (value: int -> float -> float) (frame: Frame) =
    Frame.withColumn (Column.ofNumbers column (Array.mapi value (Column.numbers (Frame.column column frame)))) frame

/// The incomplete trial with no response of arm A at the last visit.
let emptyCell =
    incomplete |> change "y" (fun row y -> if row % 12 = 3 then nan else y)

let growth =
    Table.ReadCsv(IO.Path.Combine(AppContext.BaseDirectory, "data", "growth.csv")).Frame

let fitWith (adapt: Spec -> Spec) (formula: string) (frame: Frame) =
    let fitted = Fitting.fit Settings.Default (adapt (Formula.parse formula)) frame
    Xunit.Assert.True(fitted.Converged, formula)
    Analysis.create InferenceSettings.Default fitted

let fit formula frame = fitWith id formula frame

let byMl formula frame =
    fitWith (Spec.withMethod Method.Ml) formula frame

let kenwardRoger = Analysis.withDf DfMethod.KenwardRoger

let coefficient (term: string) (analysis: Analysis) =
    Coefficients.table analysis |> Seq.find (fun row -> row.Term = term)

let termTest kind (term: string) analysis =
    FTests.anova kind analysis |> Seq.find (fun row -> row.Term = term)

let means (columns: string) analysis =
    LeastSquares.means (MeansRequest.create columns) analysis

/// The tolerance is a share of the expected value.
let close (share: float) (expected: float) (actual: float) =
    Core.Tests.Expect.near (share * abs expected) expected actual
