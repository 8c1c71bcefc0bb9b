/// The thesis's tables 1 to 10, with its printed figures beside ours.
module internal Todd1995.Rerun

open System
open System.IO
open MixedModels
open MixedModels.Core
open Todd1995.Conditions

/// The replicates behind each of the thesis's figures.
let private printedReplicates: float = 1000.0

let private thesis: Frame =
    Table.ReadCsv(Path.Combine(AppContext.BaseDirectory, "thesis.csv")).Frame

/// One row of a printed table, over the sample sizes.
let private printed (condition: Condition) (column: string) : float[] =
    let numbers (name: string) : float[] =
        Column.numbers (Frame.column name thesis)

    Array.zip (numbers "table") (numbers column)
    |> Array.choose (fun (table, figure) -> if int table = condition.Table then Some figure else None)

/// A row of our figures. `Printed` names the thesis's same row in thesis.csv.
[<NoEquality; NoComparison>]
type private Row =
    { Name: string
      Printed: string option
      IsMean: bool
      Figures: MonteCarlo.Figure[] }

/// W_FA, W_MM, L_FA and L_MM, and then L_MM's corrected p-values.
let private underNull (condition: Condition) (stream: RandomStream) (effect: Effect) : float[] =
    let analytic =
        FactorAnalyticTest.statistics condition.AnalyticFactors effect
        |> Result.defaultWith Refuse.model

    let modified =
        ModifiedTest.statistics condition.Factors effect
        |> Result.defaultWith Refuse.model

    CompleteData.corrections condition stream effect modified.LikelihoodRatio
    |> Array.append
        [| analytic.Wald
           modified.Wald
           analytic.LikelihoodRatio
           modified.LikelihoodRatio |]

/// L_MM's three p-values, and then that of T².
let private underTrend (condition: Condition) (stream: RandomStream) (effect: Effect) : float[] =
    Array.append (CompleteData.pValues condition stream effect) [| (Classical.criteria effect).HotellingLawley.PValue |]

let private rows (plan: Plan) (condition: Condition) : Row list * Warning list =
    let nulls =
        sampleSizes
        |> Array.map (fun n ->
            CompleteData.run plan condition n (CompleteData.equalMeans condition) (underNull condition))

    let trends =
        sampleSizes
        |> Array.map (fun n ->
            trend condition n
            |> Option.map (fun means -> CompleteData.run plan condition n means (underTrend condition)))

    let critical =
        Distributions.chiSquareUpperQuantile (float (condition.Visits - 1)) level

    let size (name: string) (printed: string option) (figure: ReplicateSet -> MonteCarlo.Figure) : Row =
        { Name = name
          Printed = printed
          IsMean = false
          Figures = Array.map figure nulls }

    let power (name: string) (printed: string option) (place: int) : Row =
        { Name = name
          Printed = printed
          IsMean = false
          Figures =
            trends
            |> Array.map (
                Option.map (CompleteData.rejections place)
                >> Option.defaultValue { Value = nan; Error = nan }
            ) }

    [ for place, (name, key) in
          List.indexed [ "W_FA", "waldFa"; "W_MM", "waldMm"; "L_FA", "ratioFa"; "L_MM", "ratioMm" ] do
          let draws = Replicates.column place

          { size $"{name} mean" (Some $"{key}Mean") (draws >> MonteCarlo.mean) with
              IsMean = true }

          size $"{name} size" (Some $"{key}Size") (draws >> MonteCarlo.proportion (fun value -> value > critical))

      size "L_MM size, bootstrap" None (CompleteData.rejections 4)
      size "L_MM size, Bartlett" None (CompleteData.rejections 5)
      power "L_MM power" (Some "power") 0
      power "L_MM power, bootstrap" None 1
      power "L_MM power, Bartlett" None 2
      power "T2 power" None 3 ],
    Array.append nulls (Array.choose id trends)
    |> List.ofArray
    |> List.collect Replicates.warnings

/// Our figures less the thesis's, in standard errors of the difference. The thesis rounds to two decimals.
let private deviations (plan: Plan) (condition: Condition) (row: Row) : float[] =
    let deviation (ours: MonteCarlo.Figure) (theirs: float) : float =
        let count = float plan.Count

        let pooled =
            (count * ours.Value + printedReplicates * theirs) / (count + printedReplicates)

        let ofOneDraw =
            if row.IsMean then
                count * ours.Error * ours.Error
            else
                pooled * (1.0 - pooled)

        (ours.Value - theirs)
        / sqrt (ofOneDraw * (1.0 / count + 1.0 / printedReplicates) + 0.01 * 0.01 / 12.0)

    match row.Printed with
    | Some column ->
        Array.map2 deviation row.Figures (printed condition column)
        |> Array.filter Double.IsFinite
    | None -> [||]

let private largest (deviations: float[]) : float =
    deviations |> Array.map abs |> Array.max

let private agreement (byRow: (string * float[])[]) : ReportTable =
    Tabulate.table
        "Agreement with the thesis, in standard errors of the difference"
        [ Tabulate.text "Row" fst
          Tabulate.count "Cells" (snd >> Array.length)
          Tabulate.count "Within 2" (snd >> Array.filter (fun z -> abs z <= 2.0) >> Array.length)
          Tabulate.rounded 1 "Mean" (snd >> Array.average)
          Tabulate.rounded 1 "Largest" (snd >> largest) ]
        []
        byRow

/// The report, and whether L_MM's means and sizes agree with the thesis. By chance, one of their 160 cells would lie
/// beyond four standard errors in one study of a hundred.
let run (plan: Plan) : Report * bool =
    let results = all |> Array.map (fun condition -> condition, rows plan condition)

    let table (condition: Condition, (rows: Row list, _)) : ReportTable =
        [| for row in rows do
               row.Name, row.Figures |> Array.map _.Value

               for column in Option.toList row.Printed do
                   "  thesis", printed condition column |]
        |> CompleteData.layOut condition.Title []

    let byRow =
        [| for condition, (rows, _) in results do
               for row in rows do
                   for deviation in deviations plan condition row -> row.Name, deviation |]
        |> Array.groupBy fst
        |> Array.map (fun (name, cells) -> name, Array.map snd cells)

    let agrees (name: string) : bool = largest (Map byRow).[name] < 4.0

    Tabulate.report
        $"Todd (1995), tables 1 to 10, with {plan.Count} replicates a cell"
        (results |> Seq.collect (snd >> snd))
        [ yield! Array.map table results; agreement byRow ],
    agrees "L_MM mean" && agrees "L_MM size"
