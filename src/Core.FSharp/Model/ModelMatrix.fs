namespace MixedModels.Core

open MixedModels.Kernels

/// At most one entry of each row of a model matrix.
[<ReferenceEquality>]
type internal Slot =
    {
        /// The entry's column is `First + Codes[row]`, and a negative code means no entry. Empty: always `First`.
        Codes: int[]
        First: int
        /// Empty: always 1.
        Values: float[]
    }

    /// For the kernels, with each row times its scale, if there are any.
    member this.Scaled(scales: float[]) : CodedColumns =
        CodedColumns(this.First, this.Codes, this.Values, scales)

/// X or Z, held by its nonzeros, so that memory follows the terms and not the columns. No two slots share a column.
[<ReferenceEquality>]
type internal ModelMatrix =
    { Rows: int
      Names: string[]
      Slots: Slot[] }

module internal ModelMatrix =
    /// Visits the columns and values of one row's entries.
    let inline iterRow (matrix: ModelMatrix) (row: int) ([<InlineIfLambda>] visit: int -> float -> unit) : unit =
        for slot in matrix.Slots do
            let code = if slot.Codes.Length = 0 then 0 else slot.Codes[row]

            if code >= 0 then
                visit (slot.First + code) (if slot.Values.Length = 0 then 1.0 else slot.Values[row])

    /// These rows, in full.
    let dense (rows: int[]) (matrix: ModelMatrix) : Matrix =
        let full = Matrix(rows.Length, matrix.Names.Length)

        for slot in matrix.Slots do
            slot.Scaled([||]).Scatter(rows, 0, rows.Length, [||], full, false)

        full

    /// The product with a vector of coefficients.
    let apply (matrix: ModelMatrix) (coefficients: float[]) : float[] =
        let product = Array.zeroCreate<float> matrix.Rows

        for row in 0 .. matrix.Rows - 1 do
            iterRow matrix row (fun column value -> product[row] <- product[row] + value * coefficients[column])

        product

    /// These rows, in any order, with every column kept.
    let rows (rows: int[]) (matrix: ModelMatrix) : ModelMatrix =
        let pick (values: 'T[]) : 'T[] =
            if values.Length = 0 then
                values
            else
                rows |> Array.map (fun row -> values[row])

        { matrix with
            Rows = rows.Length
            Slots =
                matrix.Slots
                |> Array.map (fun slot ->
                    { slot with
                        Codes = pick slot.Codes
                        Values = pick slot.Values }) }
