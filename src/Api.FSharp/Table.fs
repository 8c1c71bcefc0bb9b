namespace MixedModels.FSharp

open MixedModels

/// Tables from files and from values.
[<RequireQualifiedAccess>]
module Table =
    /// Reads delimited text.
    let readCsv (path: string) : Result<Table, MixedModelsError> = attempt (fun () -> Table.ReadCsv path)

    /// The table with one more column, or with new values in the column of that name.
    let withColumn (name: string) (values: 'T seq) (table: Table) : Result<Table, MixedModelsError> =
        attempt (fun () -> table.With(name, values))
