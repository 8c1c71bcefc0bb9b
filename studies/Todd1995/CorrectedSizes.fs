/// The size of the modified model's likelihood-ratio test, before and after each correction.
module internal Todd1995.CorrectedSizes

open MixedModels
open MixedModels.Core
open Todd1995.Conditions

let run (plan: Plan) : Report =
    let cells (condition: Condition) : ReplicateSet[] =
        sampleSizes
        |> Array.map (fun n ->
            CompleteData.run plan condition n (CompleteData.equalMeans condition) (CompleteData.pValues condition))

    let results = all |> Array.map (fun condition -> condition, cells condition)

    let table (place: int) (title: string) : ReportTable =
        let rows =
            [| for condition, sets in results ->
                   $"Table {condition.Table}", sets |> Array.map (CompleteData.rejections place >> _.Value) |]

        let sizes = Array.collect snd rows
        let outside = sizes |> Array.filter (fun size -> size < 0.035 || size > 0.065)
        CompleteData.layOut title [ $"{outside.Length} of {sizes.Length} cells lie outside 0.035 to 0.065." ] rows

    Tabulate.report
        $"Size at the 5%% level, with {plan.Count} replicates a cell and {CompleteData.bootstrapDraws} draws in each"
        (results |> Seq.collect snd |> Seq.collect Replicates.warnings)
        (List.mapi table [ "Chi-square"; "Bootstrap"; "Bartlett" ])
